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
  if (iterable == null) return iterable;
  const methods = iterable as Record<symbol, unknown>;
  const makeAsync = async ? methods[Symbol.asyncIterator] : undefined;
  const [key, make] =
    makeAsync == null ? [Symbol.iterator, methods[Symbol.iterator]] : [Symbol.asyncIterator, makeAsync];
  if (typeof make !== 'function') return iterable;
  // `yield*` reads each step itself, and a getter must not run twice.
  const look = (step: unknown): void => {
    if (Object(step) === step && !inheritedData(realm, step as object, 'done'))
      see(inheritedData(realm, step as object, 'value'));
  };
  const watched = (iterator: Record<string, unknown>): object => {
    const forward = (name: string): unknown => {
      const method = iterator[name];
      if (typeof method !== 'function') return method;
      return (...args: unknown[]) => {
        const step = Reflect.apply(method, iterator, args);
        if (!async || !followPromise(realm, step, look, () => {})) look(step);
        return step;
      };
    };
    return {
      next: forward('next'),
      get throw() {
        return forward('throw');
      },
      get return() {
        return forward('return');
      },
    };
  };
  const iterator = Reflect.apply(make, iterable, []);
  return { [key]: () => (Object(iterator) === iterator ? watched(iterator) : iterator) };
}

/**
 * Records what a returned iterator of the language's own yields, since nothing else can show its content.
 * It gets a `next` of its own for that. Tells whether `value` is such an iterator.
 */
export function followIterator(realm: Realm, value: unknown, observation: Observation): boolean {
  if (typeof value !== 'object' || value === null || realm.proxies.has(value)) return false;
  const prototype = Object.getPrototypeOf(value);
  if (!prototype || prototype === realm.objectPrototype || prototype === realm.arrayPrototype) return false;
  if (!/^(\w[\w ]* Iterator|Iterator Helper|Generator)$/.test(className(realm, prototype))) return false;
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
