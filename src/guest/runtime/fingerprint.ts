import type { Prelude } from './environment.js';

/** One object as it was. */
class Entry {
  private readonly prototype: object | null;
  private readonly size: number;
  private readonly keys: PropertyKey[] = [];
  private readonly values: unknown[] = [];
  private readonly getters: { key: PropertyKey; get: unknown }[] = [];

  constructor(
    readonly object: object,
    private readonly reflect: Prelude['reflect'],
  ) {
    const keys = reflect.ownKeys(object);
    this.prototype = reflect.getPrototypeOf(object);
    this.size = keys.length;
    for (const key of keys) {
      const { get, value, writable, configurable } = reflect.getOwnPropertyDescriptor(
        object,
        key,
      ) as PropertyDescriptor;
      if (get) this.getters.push({ key, get });
      else if (writable || configurable) {
        this.keys.push(key);
        this.values.push(value);
      }
    }
  }

  hasSameSize(): boolean {
    return this.reflect.ownKeys(this.object).length === this.size;
  }

  /** Reading a value is several times quicker than asking for its descriptor, and runs a getter only if one was put there. */
  isSame(): boolean {
    const { object, keys, values, reflect } = this;
    if (reflect.getPrototypeOf(object) !== this.prototype || !reflect.isExtensible(object) || !this.hasSameSize())
      return false;
    for (let i = 0; i < keys.length; i++)
      if (!Object.is(reflect.get(object, keys[i] as PropertyKey), values[i])) return false;
    return this.getters.every(({ key, get }) => reflect.getOwnPropertyDescriptor(object, key)?.get === get);
  }
}

/** Tells whether any code has changed a context's globals, its built-ins or their prototypes since it was taken. */
export class Fingerprint {
  private readonly entries: Entry[];
  private readonly likeliest: Entry[];

  constructor(global: object, { hiddenPrototypes, reflect }: Prelude) {
    const objects = new Set<object>([global, ...hiddenPrototypes]);
    const valueAt = (object: object, key: PropertyKey): object => reflect.getOwnPropertyDescriptor(object, key)?.value;
    for (const key of reflect.ownKeys(global)) {
      const value = valueAt(global, key);
      if (value !== global && Object(value) === value) objects.add(value).add(valueAt(value, 'prototype') ?? value);
    }
    this.entries = [...objects].map((object) => new Entry(object, reflect));
    const prototypes = ['Object', 'Array', 'String'].map((name) => valueAt(valueAt(global, name), 'prototype'));
    this.likeliest = this.entries.filter(({ object }) => object === global || prototypes.includes(object));
  }

  /** Without `thorough`, it sees only what polyfills and leaked variables do: a property that was added. */
  matches(thorough: boolean): boolean {
    try {
      return thorough
        ? this.entries.every((entry) => entry.isSame())
        : this.likeliest.every((entry) => entry.hasSameSize());
    } catch {
      // A getter that the code put in a value's place has thrown.
      return false;
    }
  }
}
