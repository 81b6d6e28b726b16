import type { Prelude } from './environment.js';
import { ObjectState } from './object-state.js';

/** Tells whether any code has changed a context's globals, its built-ins or their prototypes since it was taken. */
export class Fingerprint {
  private readonly entries: ObjectState[];
  private readonly likeliest: ObjectState[];

  constructor(global: object, { hiddenPrototypes, reflect }: Prelude) {
    const objects = new Set<object>([global, ...hiddenPrototypes]);
    const valueAt = (object: object, key: PropertyKey): object => reflect.getOwnPropertyDescriptor(object, key)?.value;
    for (const key of reflect.ownKeys(global)) {
      const value = valueAt(global, key);
      if (value !== global && Object(value) === value) objects.add(value).add(valueAt(value, 'prototype') ?? value);
    }
    this.entries = [...objects].map((object) => new ObjectState(object, reflect));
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
