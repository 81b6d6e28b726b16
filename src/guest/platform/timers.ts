import type { Timer } from '../runtime/clock.js';
import { codedError, environment } from './current.js';

type Callback = (...args: unknown[]) => void;
interface WaitOptions {
  signal?: { aborted: boolean; reason: unknown; addEventListener(type: string, listener: () => void): void };
}

const { clock } = environment;
const LONGEST_DELAY = 2 ** 31 - 1;

class Timeout {
  readonly #timer: Timer;

  constructor(callback: Callback, args: unknown[], delay: number, repeats: boolean) {
    if (typeof callback !== 'function') {
      throw codedError('TypeError', 'The "callback" argument must be of type function.', 'ERR_INVALID_ARG_TYPE');
    }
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
    clock.cancel(this.#timer.id);
    clock.arm(this.#timer);
    return this;
  }

  close(): this {
    clock.cancel(this.#timer.id);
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
export const clearTimeout = (timer: unknown): void => clock.cancel(Number(timer));
export const clearInterval = clearTimeout;
export const clearImmediate = clearTimeout;

export function queueMicrotask(callback: () => void): void {
  void (async () => {
    await undefined;
    callback();
  })();
}

function wait<T>(start: (done: () => void) => Timeout, value: T, { signal }: WaitOptions = {}): Promise<T> {
  return new Promise((resolve, reject) => {
    const timer = start(() => resolve(value));
    const abort = (): void => {
      timer.close();
      reject(
        Object.assign(new Error('The operation was aborted', { cause: signal?.reason }), {
          code: 'ABORT_ERR',
          name: 'AbortError',
        }),
      );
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

const PROMISIFIED = Symbol.for('nodejs.util.promisify.custom');
Object.defineProperty(setTimeout, PROMISIFIED, { value: promises.setTimeout });
Object.defineProperty(setImmediate, PROMISIFIED, { value: promises.setImmediate });

export default { setTimeout, setInterval, setImmediate, clearTimeout, clearInterval, clearImmediate, promises };
