import type { Prelude } from './environment.js';
import { ObjectState, type State } from './object-state.js';

/** The keys that the language gives a function, or its prototype. */
const INBORN = new Set<PropertyKey>(['length', 'name', 'arguments', 'caller', 'prototype']);

const isInborn = (key: PropertyKey): boolean => INBORN.has(key);

const hasEnumerable = (object: object): boolean => {
  for (const _ in object) return true;
  return false;
};

export const isBareFunction = (object: object): boolean =>
  typeof object === 'function' && Reflect.ownKeys(object).every(isInborn) && !hasEnumerable(object);

/**
 * The functions and the prototypes that have no property but those they were made with. They are most of what a package
 * consists of, and telling that they are still so takes a fraction of a full look.
 */
export class BareObjects {
  private readonly keys = new Map<object, PropertyKey[]>();
  /** Each object, followed by the value of the one property of its that can be assigned. */
  private readonly functions: unknown[] = [];
  private readonly prototypes: unknown[] = [];
  /** Those that something other than an assignment has changed, as they were before that. */
  private readonly reshaped = new Map<object, ObjectState>();

  constructor(private readonly reflect: Prelude['reflect']) {}

  /** Takes the object if it is bare, and then gives what it leads to. */
  add(object: object): unknown[] | undefined {
    const keys = Reflect.ownKeys(object);
    const isFunction = typeof object === 'function';
    const hasOnlyInborn = isFunction ? keys.every(isInborn) : keys.length === 1 && keys[0] === 'constructor';
    if (!hasOnlyInborn || hasEnumerable(object)) return undefined;
    const key = isFunction ? 'prototype' : 'constructor';
    const value: unknown = Object.getOwnPropertyDescriptor(object, key)?.value;
    this.keys.set(object, keys);
    (isFunction ? this.functions : this.prototypes).push(object, value);
    return [value, Object.getPrototypeOf(object)];
  }

  noteReshaping(object: object): void {
    if (this.keys.has(object) && !this.reshaped.has(object))
      this.reshaped.set(object, new ObjectState(object, this.reflect));
  }

  /** What has to be put back, in the order to do it in. */
  changes(): State[] {
    const changes: State[] = [...this.reshaped.values()];
    const { functions, prototypes } = this;
    for (let i = 0; i < functions.length; i += 2) {
      const fn = functions[i] as { prototype?: unknown };
      const prototype = functions[i + 1];
      if (hasEnumerable(fn) || (prototype && fn.prototype !== prototype))
        changes.push(this.stateOf(fn, 'prototype', prototype));
    }
    for (let i = 0; i < prototypes.length; i += 2) {
      const object = prototypes[i] as object;
      const made = prototypes[i + 1];
      const isChanged = Reflect.ownKeys(object).length !== 1 || object.constructor !== made;
      if (isChanged) changes.push(this.stateOf(object, 'constructor', made));
    }
    this.reshaped.clear();
    return changes;
  }

  private stateOf(object: object, key: string, value: unknown): State {
    const added = (): PropertyKey[] => Reflect.ownKeys(object).filter((each) => !this.keys.get(object)?.includes(each));
    return {
      isSame: () => added().length === 0 && (!value || Reflect.get(object, key) === value),
      restore() {
        for (const each of added().reverse()) Reflect.deleteProperty(object, each);
        if (value) Reflect.set(object, key, value);
      },
    };
  }
}
