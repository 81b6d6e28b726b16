import type { Timer } from '../runtime/clock.js';
import { abortError, environment, expectFunction, PROMISIFIED } from './current.js';

type Callback = (...args: unknown[]) => void;
interface WaitOptions {
  signal?: { aborted: boolean; reason: unknown; addEventListener(type: string, listener: () => void): void };
}

const { clock } = environment;
const LONGEST_DELAY = 2 ** 31 - 1;

const cleared = new Set<number>();

class Timeout {
  readonly #timer: Timer;

  constructor(callback: Callback, args: unknown[], delay: number, repeats: boolean) {
    expectFunction(callback);
    this.#timer = clock.add(() => Reflect.apply(callback, this, args), delay, repeats, environment.isLoading());
  }

  ref(): this {
    this.#timer.holds = true;
    return this;
  }

  unref(): this {
    this.#timer.holds = false;
    return this;
  }

  hasRef(): boolean {
    return this.#timer.holds;
  }

  refresh(): this {
    if (cleared.has(this.#timer.id)) return this;
    clock.cancel(this.#timer.id);
    clock.arm(this.#timer);
    return this;
  }

  close(): this {
    clearTimeout(this.#timer.id);
    return this;
  }

  [Symbol.toPrimitive](): number {
    return this.#timer.id;
  }
}

const clamp = (delay: unknown): number =>
  Number(delay) >= 1 && Number(delay) <= LONGEST_DELAY ? Math.trunc(Number(delay)) : 1;

export const setTimeout = (callback: Callback, delay?: unknown, ...args: unknown[]): Timeout =>
  new Timeout(callback, args, clamp(delay), false);
export const setInterval = (callback: Callback, delay?: unknown, ...args: unknown[]): Timeout =>
  new Timeout(callback, args, clamp(delay), true);
export const setImmediate = (callback: Callback, ...args: unknown[]): Timeout => new Timeout(callback, args, 0, false);
export const clearTimeout = (timer: unknown): void => {
  cleared.add(Number(timer));
  clock.cancel(Number(timer));
};
export const clearInterval = clearTimeout;
export const clearImmediate = clearTimeout;

export function queueMicrotask(callback: () => void): void {
  expectFunction(callback);
  const task = environment.asyncContext.bind(callback);
  void (async () => {
    await undefined;
    task();
  })();
}

function wait<T>(start: (done: () => void) => Timeout, value: T, { signal }: WaitOptions = {}): Promise<T> {
  return new Promise((resolve, reject) => {
    const timer = start(() => resolve(value));
    const abort = (): void => {
      timer.close();
      reject(abortError(signal?.reason));
    };
    if (signal?.aborted) abort();
    else signal?.addEventListener('abort', abort);
  });
}

const promises = {
  setTimeout: <T>(delay?: number, value?: T, options?: WaitOptions) =>
    wait((done) => setTimeout(done, delay), value, options),
  setImmediate: <T>(value?: T, options?: WaitOptions) => wait(setImmediate, value, options),
  async *setInterval<T>(delay?: number, value?: T, options?: WaitOptions): AsyncGenerator<T | undefined> {
    for (;;) yield await promises.setTimeout(delay, value, options);
  },
  scheduler: {
    wait: (delay: number): Promise<unknown> => promises.setTimeout(delay),
    yield: (): Promise<unknown> => promises.setImmediate(),
  },
};

Object.defineProperty(setTimeout, PROMISIFIED, { value: promises.setTimeout });
Object.defineProperty(setImmediate, PROMISIFIED, { value: promises.setImmediate });

export default { setTimeout, setInterval, setImmediate, clearTimeout, clearInterval, clearImmediate, promises };
