import { hasEnumerable, isBareFunction } from './bare-objects.js';
import type { Prelude } from './environment.js';
import { ObjectState } from './object-state.js';

/** Tells whether any code has changed a context's globals, or any built-in that they lead to, since it was taken. */
export class Fingerprint {
  private readonly holders: ObjectState[] = [];
  /** Most built-ins are methods with nothing but a name. Only an assignment to them is looked for, which is far quicker. */
  private readonly methods: object[] = [];
  private readonly likeliest: ObjectState[];

  constructor(global: object, { hiddenPrototypes, reflect, targetOf }: Prelude) {
    const objects = new Set<object>([global, ...hiddenPrototypes]);
    for (const found of objects) {
      const object = targetOf(found);
      if (isBareFunction(object) && !Object.hasOwn(object, 'prototype')) {
        this.methods.push(object);
        continue;
      }
      const state = new ObjectState(object, reflect);
      this.holders.push(state);
      for (const next of [state.prototype, ...state.descriptors.map(({ value }) => value)])
        if (Object(next) === next) objects.add(next);
    }
    const valueAt = (object: object, key: PropertyKey): object => reflect.getOwnPropertyDescriptor(object, key)?.value;
    const prototypes = ['Object', 'Array', 'String'].map((name) => valueAt(valueAt(global, name), 'prototype'));
    this.likeliest = this.holders.filter(({ object }) => object === global || prototypes.includes(object));
  }

  /** Without `thorough`, it sees only what polyfills and leaked variables do: a property that was added. */
  matches(thorough: boolean): boolean {
    try {
      return thorough
        ? this.holders.every((holder) => holder.isSame()) && !this.methods.some(hasEnumerable)
        : this.likeliest.every((holder) => holder.hasSameSize());
    } catch {
      // A getter that the code put in a value's place has thrown.
      return false;
    }
  }
}
