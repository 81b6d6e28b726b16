// Calling `then` on a promise marks it as handled, which would hide a rejection that the program leaves unhandled. So
// the recorder listens to a promise only once the program does, which V8's promise hooks report.

import { types } from 'node:util';
import { promiseHooks } from 'node:v8';
import type { Realm } from '../../values/realm.js';

export type Settled = (ending: 'resolves' | 'rejects', value: unknown) => void;

const { then } = Promise.prototype;

export class Promises {
  private readonly waiting = new WeakMap<object, Settled>();
  private handled: WeakSet<object> | undefined;
  private isHooked = false;

  /** `guard` keeps the listener's errors from the program. */
  constructor(
    private readonly realm: Realm,
    private readonly guard: (work: () => void) => void,
  ) {}

  /** For a promise that is sure to be handled. `then` would run a subclass's constructor, so such a one stays unheard. */
  listen(promise: object, settled: Settled): void {
    const isOrdinary =
      this.realm.kindOf(Reflect.getPrototypeOf(promise) ?? promise) && !Object.hasOwn(promise, 'constructor');
    const hear = (ending: 'resolves' | 'rejects') => (value: unknown) => this.guard(() => settled(ending, value));
    if (isOrdinary) then.call(promise, hear('resolves'), hear('rejects'));
  }

  /** Listens from the moment that the program does, and just ahead of it. */
  listenOnceHandled(promise: object, settled: Settled): void {
    if (this.handled?.has(promise)) {
      this.listen(promise, settled);
      return;
    }
    this.hook();
    const earlier = this.waiting.get(promise);
    this.waiting.set(promise, (ending, value) => {
      earlier?.(ending, value);
      settled(ending, value);
    });
  }

  /** From now on notes every promise that is handled, for those that are met only afterwards. */
  noteAllHandled(): void {
    this.handled ??= new WeakSet();
    this.hook();
  }

  private hook(): void {
    if (this.isHooked) return;
    this.isHooked = true;
    promiseHooks.onInit((_, parent) => {
      if (!parent) return;
      this.handled?.add(parent);
      const settled = this.waiting.get(parent);
      if (settled && this.waiting.delete(parent)) this.listen(parent, settled);
    });
  }
}

export const isPromise = (value: unknown): value is Promise<unknown> => types.isPromise(value);
