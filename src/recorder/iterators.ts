import type { Realm } from '../values/realm.js';
import { className, inheritedData } from '../values/reflect.js';
import type { Observation } from './observation.js';
import { followPromise } from './promises.js';

type Method = (...args: unknown[]) => unknown;

/** Stands between `yield*` and its iterable, to see each value that passes through. It adds no turn of any queue. */
export function watchedIterable(
  realm: Realm,
  iterable: unknown,
  async: boolean,
  see: (value: unknown) => void,
): unknown {
  const methods = iterable as Record<symbol, Method | undefined> | null | undefined;
  const key = async && methods?.[Symbol.asyncIterator] ? Symbol.asyncIterator : Symbol.iterator;
  const make = methods?.[key];
  if (typeof make !== 'function') return iterable;
  const iterator = Reflect.apply(make, iterable, []) as Record<string, Method | undefined>;
  const look = (step: unknown): void => {
    const { done, value } = Object(step) as IteratorResult<unknown>;
    if (!done) see(value);
  };
  const forward = (name: string): Method | undefined => {
    const method = iterator[name];
    if (!method) return undefined;
    return (...args) => {
      const step = Reflect.apply(method, iterator, args);
      if (!followPromise(realm, step, look, () => {})) look(step);
      return step;
    };
  };
  return { [key]: () => ({ next: forward('next'), throw: forward('throw'), return: forward('return') }) };
}

/**
 * Records what a returned iterator of the language's own yields, since nothing else can show its content.
 * It gets a `next` of its own for that. Tells whether `value` is such an iterator.
 */
export function followIterator(realm: Realm, value: unknown, observation: Observation): boolean {
  if (typeof value !== 'object' || value === null || realm.proxies.has(value)) return false;
  const prototype = Object.getPrototypeOf(value);
  if (!prototype || !/^(\w[\w ]* Iterator|Iterator Helper|Generator)$/.test(className(realm, prototype))) return false;
  const original = inheritedData(realm, value, 'next') as Method;
  function next(this: unknown, ...args: unknown[]): unknown {
    try {
      const step = Reflect.apply(original, this, args) as IteratorResult<unknown>;
      observation[step.done ? 'returns' : 'yields'](step.value);
      return step;
    } catch (error) {
      observation.throws(error);
      throw error;
    }
  }
  if (!Reflect.defineProperty(value, 'next', { value: next, configurable: true, writable: true })) return false;
  observation.startGenerator();
  return true;
}
