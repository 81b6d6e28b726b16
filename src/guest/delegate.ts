import type { World } from './world.js';

type Method = (...args: unknown[]) => unknown;

/** Stands between `yield*` and its iterable, to see each value that passes through. It adds no turn of any queue. */
export function watchedIterable(
  world: World,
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
      if (!world.follow(step, look, () => {})) look(step);
      return step;
    };
  };
  return { [key]: () => ({ next: forward('next'), throw: forward('throw'), return: forward('return') }) };
}
