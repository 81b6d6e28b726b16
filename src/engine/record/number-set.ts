/**
 * A set of whole numbers that are evenly spread, such as hashes. It holds them in one typed array, at 13 to 27 bytes
 * each once it has grown, where a `Set` would also allocate a heap object for each large number.
 */
export class NumberSet {
  private size = 0;
  /** Each holds a member plus one, or 0. Their number is a power of two. */
  private slots = new Float64Array(1024);

  /** Tells whether the number is new. It must be from 0 to 2 ** 52. */
  add(member: number): boolean {
    if (!this.put(member + 1)) return false;
    if (++this.size > this.slots.length * 0.6) this.grow();
    return true;
  }

  private put(held: number): boolean {
    const { slots } = this;
    let at = held % slots.length;
    for (; slots[at] !== 0; at = (at + 1) % slots.length) if (slots[at] === held) return false;
    slots[at] = held;
    return true;
  }

  private grow(): void {
    const old = this.slots;
    this.slots = new Float64Array(old.length * 2);
    for (const held of old) if (held !== 0) this.put(held);
  }
}
