// Past the memory limit, V8 refuses a buffer with an ordinary RangeError, which code could catch and turn into a result.

import { isRefusedAllocation } from '../../protocol/guest.js';
import { define, type Fn, proxyFor } from './intercept.js';

const { apply, construct } = Reflect;

const KINDS = 'Int8 Uint8 Uint8Clamped Int16 Uint16 Int32 Uint32 Float16 Float32 Float64 BigInt64 BigUint64';
const CONSTRUCTORS = ['ArrayBuffer', 'SharedArrayBuffer', ...KINDS.split(' ').map((kind) => `${kind}Array`)];

/** Has `raise` take the place of each such error. `slice`, `map` and `from` allocate through the constructors. */
export function guardAllocations(raise: () => never): void {
  const rethrow = (error: unknown): never => {
    if (error instanceof RangeError && isRefusedAllocation(error.message)) raise();
    throw error;
  };
  const guarded = (original: Fn): Fn => {
    const traps: ProxyHandler<Fn> = {
      apply(_, self, args) {
        try {
          return apply(original, self, args);
        } catch (error) {
          return rethrow(error);
        }
      },
      construct(_, args, newTarget) {
        try {
          return construct(original, args, newTarget === proxy ? original : newTarget);
        } catch (error) {
          return rethrow(error);
        }
      },
    };
    const proxy: Fn = proxyFor(original, traps);
    return proxy;
  };
  const guard = (holder: object, keys: string[]): void => {
    for (const key of keys) {
      const original = (holder as Record<string, Fn | undefined>)[key];
      if (!original) continue;
      const proxy = guarded(original);
      define(holder, key, proxy);
      if (original.prototype) define(original.prototype, 'constructor', proxy);
    }
  };
  guard(Object.getPrototypeOf(Uint8Array.prototype), ['toReversed', 'toSorted', 'with']);
  guard(ArrayBuffer.prototype, ['transfer', 'transferToFixedLength']);
  guard(globalThis, CONSTRUCTORS);
}
