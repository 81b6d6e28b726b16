import type { Realm } from './realm.js';
import type { Value } from './value.js';

/**
 * Whether a real value is plain JSON data that equals a stored one. Most results are, and this tells without copying.
 * `false` proves nothing: the value is then encoded and compared in full.
 */
export function matchesAsJson(realm: Realm, value: unknown, stored: Value): boolean {
  if (typeof stored !== 'object' || stored === null) return Object.is(value, stored);
  if (typeof value !== 'object' || value === null || realm.proxies.has(value)) return false;
  if (Array.isArray(value) !== Array.isArray(stored) || Object.getOwnPropertySymbols(value).length > 0) return false;
  const prototype = Object.getPrototypeOf(value);
  const keys = Object.keys(value);
  if (Array.isArray(stored)) {
    if (
      prototype !== realm.arrayPrototype ||
      keys.length !== stored.length ||
      (value as unknown[]).length !== stored.length
    )
      return false;
    for (let i = 0; i < stored.length; i++)
      if (!matchesAsJson(realm, dataAt(value, i), stored[i] as Value)) return false;
    return true;
  }
  if (prototype !== realm.objectPrototype || stored.$ !== undefined) return false;
  let count = 0;
  for (const key in stored)
    if (keys[count++] !== key || !matchesAsJson(realm, dataAt(value, key), stored[key] as Value)) return false;
  return count === keys.length;
}

/** A hole and an accessor give `undefined`, which no JSON value equals. */
function dataAt(object: object, key: string | number): unknown {
  return Object.getOwnPropertyDescriptor(object, key)?.value;
}
