import { isBareFunction } from './bare-objects.js';
import type { Prelude } from './environment.js';
import { ObjectState } from './object-state.js';

/**
 * How closely to look, from the quickest to the slowest. A `glance` sees what polyfills and leaked variables do: a
 * property that was added. `thorough` sees each change to an object that holds built-ins, and `whole` also what was
 * hung on a built-in method.
 */
export type Look = 'glance' | 'thorough' | 'whole';

/** Tells whether any code has changed a context's globals, or a built-in that they lead to, since it was taken. */
export class Fingerprint {
  private readonly holders: ObjectState[] = [];
  /** Each with its number of keys. */
  private readonly methods = new Map<object, number>();
  private readonly likeliest: ObjectState[];

  /** One that will only ever be glanced at is far quicker to take. */
  constructor(global: object, { hiddenPrototypes, reflect, targetOf }: Prelude, closest: Look = 'whole') {
    const valueAt = (object: object, key: PropertyKey): object => reflect.getOwnPropertyDescriptor(object, key)?.value;
    const prototypes = ['Object', 'Array', 'String'].map((name) => valueAt(valueAt(global, name), 'prototype'));
    this.likeliest = [global, ...prototypes].map((object) => new ObjectState(object, reflect));
    const objects = new Set<object>(closest === 'glance' ? [] : [global, ...hiddenPrototypes]);
    for (const found of objects) {
      const object = targetOf(found);
      if (isBareFunction(object) && !Object.hasOwn(object, 'prototype')) {
        this.methods.set(object, Reflect.ownKeys(object).length);
        continue;
      }
      const state = new ObjectState(object, reflect);
      this.holders.push(state);
      for (const next of [state.prototype, ...state.descriptors.map(({ value }) => value)])
        if (Object(next) === next) objects.add(next);
    }
  }

  matches(look: Look): boolean {
    try {
      if (look === 'glance') return this.likeliest.every((holder) => holder.growth() === 0);
      return this.holders.every((holder) => holder.isSame()) && (look === 'thorough' || this.areMethodsBare());
    } catch {
      // A getter that the code put in a value's place has thrown.
      return false;
    }
  }

  private areMethodsBare(): boolean {
    let areBare = true;
    this.methods.forEach((keys, method) => {
      areBare &&= Reflect.ownKeys(method).length === keys;
    });
    return areBare;
  }
}
