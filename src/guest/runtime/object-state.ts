import type { Prelude } from './environment.js';

/** Something that can change, as it was at one moment. */
export interface State {
  isSame(): boolean;
  /** It may not succeed: `isSame` tells. */
  restore(): void;
}

/** Up to so many, listing all keys at once is quicker than listing the strings and the symbols apart. */
const FEW_KEYS = 3;

/** One object's properties and prototype. */
export class ObjectState implements State {
  readonly prototype: object | null;
  readonly descriptors: PropertyDescriptor[];
  private readonly allKeys: PropertyKey[];
  private readonly isExtensible: boolean;
  private readonly keys: PropertyKey[] = [];
  private readonly values: unknown[] = [];
  /** How many of its keys `for … in` would list. */
  private readonly listed: number;
  private readonly symbols: number;
  private readonly getters: { key: PropertyKey; get: unknown }[] = [];

  constructor(
    readonly object: object,
    private readonly reflect: Prelude['reflect'],
  ) {
    this.allKeys = reflect.ownKeys(object);
    this.prototype = reflect.getPrototypeOf(object);
    this.isExtensible = reflect.isExtensible(object);
    this.descriptors = [];
    for (let i = 0; i < this.allKeys.length; i++) {
      const key = this.allKeys[i] as PropertyKey;
      const descriptor = { ...reflect.getOwnPropertyDescriptor(object, key) };
      const { get, value, writable, configurable } = descriptor;
      this.descriptors.push(descriptor);
      if (writable === undefined) {
        if (configurable) this.getters.push({ key, get });
      } else if (writable || configurable) {
        this.keys.push(key);
        this.values.push(value);
      }
    }
    this.listed = this.descriptors.filter(
      ({ enumerable }, i) => enumerable && typeof this.allKeys[i] === 'string',
    ).length;
    this.symbols = Array.from(this.allKeys).filter((key) => typeof key === 'symbol').length;
  }

  /**
   * Whether no assignment and no `delete` has changed it, which is much quicker to tell than `isSame`.
   * It can't be asked of a global object.
   */
  isUnassigned(): boolean {
    const { keys, values } = this;
    const object = this.object as Record<PropertyKey, unknown>;
    for (let i = 0; i < keys.length; i++) if (!Object.is(object[keys[i] as PropertyKey], values[i])) return false;
    if (this.allKeys.length <= FEW_KEYS) return this.growth() === 0;
    return Object.keys(object).length === this.listed && Object.getOwnPropertySymbols(object).length === this.symbols;
  }

  /** How many more properties it has now. */
  growth(): number {
    return this.reflect.ownKeys(this.object).length - this.allKeys.length;
  }

  /** Reading a value is several times quicker than asking for its descriptor, and runs a getter only if one was put there. */
  isSame(): boolean {
    const { object, keys, values, getters, reflect } = this;
    if (reflect.getPrototypeOf(object) !== this.prototype || reflect.isExtensible(object) !== this.isExtensible)
      return false;
    if (this.growth() !== 0) return false;
    for (let i = 0; i < keys.length; i++)
      if (!Object.is(reflect.get(object, keys[i] as PropertyKey), values[i])) return false;
    for (const { key, get } of getters) if (reflect.getOwnPropertyDescriptor(object, key)?.get !== get) return false;
    return true;
  }

  restore(): void {
    const { object, allKeys, reflect } = this;
    const [own, now] = [new Set(allKeys), new Set<PropertyKey>(reflect.ownKeys(object))];
    // A property that was deleted goes back to its place among the others.
    const lost = allKeys.findIndex((key) => !now.has(key));
    const going = [...(lost === -1 ? [] : allKeys.slice(lost)), ...[...now].filter((each) => !own.has(each))];
    // V8 takes back the last property far more cheaply than any other.
    for (const key of going.reverse()) reflect.deleteProperty(object, key);
    for (let i = 0; i < allKeys.length; i++)
      reflect.defineProperty(object, allKeys[i] as PropertyKey, this.descriptors[i] as PropertyDescriptor);
    reflect.setPrototypeOf(object, this.prototype);
  }
}
