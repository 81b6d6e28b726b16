import type { Question } from '../../resources/exchange.js';
import type { Value } from '../../values/value.js';
import type { Environment } from '../runtime/environment.js';

/** The build wraps each module of this folder in a function with this parameter. */
declare const __environment: Environment;

export const environment: Environment = __environment;

export type Fn = (...args: unknown[]) => unknown;

export const INSPECT: unique symbol = Symbol.for('nodejs.util.inspect.custom');

export const PROMISIFIED: unique symbol = Symbol.for('nodejs.util.promisify.custom');

export function codedError(type: string, message: string, code: string | undefined): Error {
  return environment.realm.error(message, type, code);
}

export function expectFunction(value: unknown, name = 'callback'): asserts value is Fn {
  if (typeof value !== 'function')
    throw codedError('TypeError', `The "${name}" argument must be of type function.`, 'ERR_INVALID_ARG_TYPE');
}

export function abortError(cause: unknown): Error {
  return Object.assign(new Error('The operation was aborted', { cause }), { code: 'ABORT_ERR', name: 'AbortError' });
}

/** Another module's export, for where it is needed too rarely to load that module every time. */
export function later<T>(module: string, key: string): () => T {
  return () => environment.exportOf(module, key) as T;
}

/** Gives `holder` a member that is fetched from another module when it is first read. */
export function defineLater(holder: object, module: string, ...keys: string[]): void {
  for (const key of keys) {
    const set = (value: unknown): object =>
      Object.defineProperty(holder, key, { value, writable: true, enumerable: true, configurable: true });
    Object.defineProperty(holder, key, { get: later(module, key), set, enumerable: true, configurable: true });
  }
}

const STATE = Symbol('state');

/**
 * Lets a deep comparison, such as `assert.deepEqual`, see an instance's hidden state. Node's own objects keep theirs
 * under enumerable symbols, and so does this.
 */
export function compareBy(instance: object, get: () => unknown): void {
  Object.defineProperty(instance, STATE, { get, enumerable: true });
}

export function tagAs(prototype: object, name: string): void {
  Object.defineProperty(prototype, Symbol.toStringTag, { value: name, configurable: true });
}

/** Runs `work` in a later turn of the event loop, as Node does when its own work is done. */
export function soon(work: () => void): void {
  environment.clock.add(work, 0, false, environment.isLoading());
}

/** Node's form of a function that takes a callback last. A wrong argument throws at once, and a failure is handed over. */
export function withCallback(work: (...args: never[]) => unknown, isOptional = false): Fn {
  return (...args) => {
    if (isOptional && typeof args.at(-1) !== 'function') return work(...(args as never[]));
    const callback = args.pop();
    expectFunction(callback);
    let reply: unknown[];
    try {
      reply = [null, work(...(args as never[]))];
    } catch (error) {
      if (error instanceof TypeError || error instanceof RangeError) throw error;
      reply = [error];
    }
    soon(() => callback(...reply));
    return undefined;
  };
}

/** What `util.promisify` gives for `exec` and `execFile`: it resolves to both outputs, and puts them on an error too. */
export function promisingBothOutputs(execute: Fn): Fn {
  const promised = (...args: unknown[]): Promise<object> =>
    new Promise((resolve, reject) => {
      execute(...args, (error: object | null, stdout: unknown, stderr: unknown) =>
        error ? reject(Object.assign(error, { stdout, stderr })) : resolve({ stdout, stderr }),
      );
    });
  return promised;
}

/**
 * A recorded case's saved answer. Where there is none, the tape has already noted that as a failure, and the error only
 * stops the code from going on.
 */
export function askTape<T>(question: Question, fits?: (answer: Value) => boolean): T {
  const answer = environment.effects.tape?.ask(question, fits);
  if (answer === undefined) throw new Error(`jinsta has no saved answer for ${question.ask}`);
  return JSON.parse(JSON.stringify(answer));
}
