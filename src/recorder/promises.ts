import type { Realm } from '../values/realm.js';
import { nearestKind } from '../values/reflect.js';

const PROMISE_THEN = Promise.prototype.then;

export function isPromise(realm: Realm, value: unknown): value is object {
  if (typeof value !== 'object' || value === null || realm.proxies.has(value)) return false;
  return nearestKind(realm, Object.getPrototypeOf(value))?.type === 'Promise';
}

/** Listens to `value` if it is a promise, without running any of the user's code. */
export function followPromise(
  realm: Realm,
  value: unknown,
  resolved: (value: unknown) => void,
  rejected: (error: unknown) => void,
): boolean {
  if (!isPromise(realm, value)) return false;
  // `then` would call a subclass's constructor. With none to be found, it makes a plain promise.
  const masked =
    !Object.hasOwn(value, 'constructor') &&
    Reflect.defineProperty(value, 'constructor', { value: undefined, configurable: true });
  try {
    PROMISE_THEN.call(value, resolved, rejected);
    return true;
  } catch {
    return false;
  } finally {
    if (masked) Reflect.deleteProperty(value, 'constructor');
  }
}
