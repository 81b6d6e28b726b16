import { followPromise } from '../../recorder/promises.js';
import type { Realm } from '../../values/realm.js';

export type Stores = ReadonlyMap<object, unknown> | undefined;

/**
 * What AsyncLocalStorage holds for the running code. An isolate has no promise hooks, so each place where code goes on
 * later carries it along: timers and ticks by the clock, `then` by the platform, and `await` by the compiler.
 */
export class AsyncContext {
  /** Until code makes a storage, nothing needs carrying. */
  isUsed = false;
  stores: Stores;

  constructor(private readonly realm: Realm) {}

  within<T>(stores: Stores, work: () => T): T {
    const outer = this.stores;
    this.stores = stores;
    try {
      return work();
    } finally {
      this.stores = outer;
    }
  }

  bind(callback: () => void): () => void {
    const { stores } = this;
    return this.isUsed ? () => this.within(stores, callback) : callback;
  }

  /** Reactions to one promise run in turn, so one that is added just before `await` adds its own runs just before it. */
  carry(value: unknown): unknown {
    if (!this.isUsed) return value;
    const [{ stores }, promise] = [this, Promise.resolve.call(this.realm.builtin('Promise'), value)];
    const restore = (): void => {
      this.stores = stores;
    };
    followPromise(this.realm, promise, restore, restore);
    return promise;
  }

  /** The same for each turn of a `for await`. */
  carryEach(iterable: unknown): unknown {
    const make = this.isUsed && (iterable as Partial<AsyncIterable<unknown>> | undefined)?.[Symbol.asyncIterator];
    if (!make) return iterable;
    const iterator = make.call(iterable);
    const next = (): unknown => this.carry(iterator.next());
    return {
      [Symbol.asyncIterator]: () => ({ next, return: iterator.return && (() => this.carry(iterator.return?.())) }),
    };
  }
}
