// A seam is the lowest place that all libraries pass on their way to one resource. Its adapter knows the driver there.

import type { Value } from '../values/value.js';
import type { Question } from './exchange.js';

// biome-ignore lint/suspicious/noExplicitAny: a driver's objects are known only by what its source does with them
export type Driver = any;

/** The request or the call for which code is running. */
export interface Asker {
  /** Writes a question down, and gives the way to add its answer. */
  note(question: Question): (answer: Value) => void;
  /**
   * Has a callback run for this asker, whoever calls it. Otherwise a pool's callback would run for whichever request
   * released the connection.
   */
  bind<F>(callback: F): F;
}

/** What an adapter has in the user's own process. */
export interface Witness {
  asker(): Asker;
  /** Runs the recorder's own work, whose errors must not reach the program. */
  quietly(work: () => void): void;
}

/** What an adapter has in the sandbox. */
export interface Answerer {
  /** Throws where there is no saved answer, or none that `fits`. */
  ask(question: Question, fits?: (answer: Driver) => boolean): Driver;
  /** What this call or an earlier one was told, where the code can do without. */
  recall(ask: string): Driver;
  /** Runs `work` in a later turn of the event loop. */
  soon(work: () => void): void;
  /** A connection that leads nowhere. `hear` is told of what is written to it. */
  socket(hear?: (chunk: Uint8Array) => void): Driver;
  /** Stops at a part of the driver that can't be replayed. */
  lack(what: string): never;
}

/** The driver's module, just after it has run. */
export interface Loaded {
  exports: Driver;
  filename?: string;
  require(specifier: string): Driver;
}

export interface Seam {
  /** Has the real driver tell what it is asked and what it answers, and changes nothing else. */
  watch(module: Loaded, witness: Witness): void;
  /** Has the driver take saved answers. For one that is replaced, and so has not run, it sets the exports. */
  replay(module: Loaded, answerer: Answerer): void;
}

/** Puts `around` in a method's place. The method keeps its name, its length and its properties. */
export function wrap(
  holder: Driver,
  key: string,
  around: (self: Driver, args: Driver[], call: (args?: Driver[]) => Driver) => Driver,
): void {
  const original = holder?.[key];
  if (typeof original !== 'function') return;
  const value = new Proxy(original, {
    apply: (_, self, args) => around(self, args, (given = args) => Reflect.apply(original, self, given)),
  });
  const enumerable = Object.getOwnPropertyDescriptor(holder, key)?.enumerable ?? false;
  Reflect.defineProperty(holder, key, { value, enumerable, writable: true, configurable: true });
}
