import type { Kind, Realm } from './realm.js';

// Ways to look at a user's object that run no getter and no proxy trap.

function ownData(realm: Realm, object: object, key: PropertyKey): unknown {
  return Object.getOwnPropertyDescriptor(realm.unwrap(object), key)?.value;
}

export function inheritedData(realm: Realm, object: object, key: PropertyKey): unknown {
  for (let at: object | null = object; at; at = Object.getPrototypeOf(at)) {
    at = realm.unwrap(at);
    const descriptor = Object.getOwnPropertyDescriptor(at, key);
    if (descriptor) return descriptor.value;
  }
  return undefined;
}

export function functionName(realm: Realm, fn: object): string {
  const name = ownData(realm, fn, 'name');
  return typeof name === 'string' ? name : '';
}

export function className(realm: Realm, prototype: object): string {
  const made = inheritedData(realm, prototype, 'constructor');
  const name = typeof made === 'function' ? functionName(realm, made) : 'Object';
  const tag = name === 'Object' || name === 'Iterator' ? inheritedData(realm, prototype, Symbol.toStringTag) : name;
  return typeof tag === 'string' ? tag : name;
}

/** The nearest built-in type on the prototype chain. */
export function nearestKind(realm: Realm, prototype: object | null): Kind | undefined {
  for (let at = prototype; at; at = Object.getPrototypeOf(at)) {
    at = realm.unwrap(at);
    const kind = realm.kindOf(at);
    if (kind) return kind;
  }
  return undefined;
}

/** Reads an internal slot through the built-in's own getter. Throws when `value` is no real instance. */
export function slot<T>(prototype: object, key: string, value: object): T {
  return (Object.getOwnPropertyDescriptor(prototype, key) as { get: () => T }).get.call(value);
}
