import { type Cents, formatPrice, percentOf } from './money.js';

export interface Product {
  sku: string;
  price: Cents;
}

export class Cart {
  readonly #quantities = new Map<Product, number>();

  constructor(private readonly discountPercent = 0) {}

  add(product: Product, quantity = 1): void {
    if (quantity < 1) throw new RangeError(`Can't add ${quantity} of ${product.sku}`);
    this.#quantities.set(product, (this.#quantities.get(product) ?? 0) + quantity);
  }

  total(): Cents {
    let sum = 0;
    for (const [{ price }, quantity] of this.#quantities) sum += price * quantity;
    return sum - percentOf(sum, this.discountPercent);
  }

  /** Charges the total, and tries twice more, a minute apart, if that fails. */
  async checkOut(charge: (amount: Cents) => Promise<string>): Promise<string> {
    for (let attempt = 1; ; attempt++) {
      try {
        return `Paid ${formatPrice(this.total())}, receipt ${await charge(this.total())}`;
      } catch (error) {
        if (attempt === 3) throw error;
        await new Promise((resolve) => setTimeout(resolve, 60_000));
      }
    }
  }
}
