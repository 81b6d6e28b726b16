import { environment, type Fn } from './current.js';
import { replace } from './intercept.js';
import { completed } from './stubs.js';

const { asyncContext } = environment;

function bound(fn: Fn, self?: unknown): Fn {
  const { stores } = asyncContext;
  return function (this: unknown, ...args) {
    return asyncContext.within(stores, () => Reflect.apply(fn, self ?? this, args));
  };
}

function startCarrying(): void {
  if (asyncContext.isUsed) return;
  asyncContext.isUsed = true;
  replace(Promise.prototype, 'then', (self, args, then) =>
    Reflect.apply(
      then,
      self,
      args.map((arg) => (typeof arg === 'function' ? bound(arg as Fn) : arg)),
    ),
  );
}

class AsyncLocalStorage {
  static bind = (fn: Fn): Fn => bound(fn);
  static snapshot = (): Fn => bound((fn, ...args) => (fn as Fn)(...args));

  constructor() {
    startCarrying();
  }

  getStore(): unknown {
    return asyncContext.stores?.get(this);
  }

  run(store: unknown, callback: Fn, ...args: unknown[]): unknown {
    return asyncContext.within(new Map(asyncContext.stores).set(this, store), () => callback(...args));
  }

  exit(callback: Fn, ...args: unknown[]): unknown {
    return this.run(undefined, callback, ...args);
  }

  enterWith(store: unknown): void {
    asyncContext.stores = new Map(asyncContext.stores).set(this, store);
  }

  disable(): void {
    this.enterWith(undefined);
  }
}

class AsyncResource {
  static bind = (fn: Fn, _type?: string, self?: unknown): Fn => bound(fn, self);
  readonly #stores = asyncContext.stores;

  runInAsyncScope(fn: Fn, self?: unknown, ...args: unknown[]): unknown {
    return asyncContext.within(this.#stores, () => Reflect.apply(fn, self, args));
  }

  bind(fn: Fn, self?: unknown): Fn {
    return this.runInAsyncScope(() => bound(fn, self)) as Fn;
  }

  emitDestroy(): this {
    return this;
  }
}

completed('async_hooks.AsyncResource.prototype', AsyncResource.prototype);

export default completed('async_hooks', { AsyncLocalStorage, AsyncResource });
