// The functions that stand for a caller's own while a history is played.

import type { Stub, Turn } from '../../steps/history.js';
import type { Runtime } from '../runtime/runtime.js';

export type Answering = (self: unknown, args: unknown[]) => unknown;

/** A function of the user's own realm, with the stub's name and length. */
export function makeStub({ context }: Runtime, { name, params, expression }: Stub, answer: Answering): unknown {
  const evaluate = context.prelude.eval as (code: string) => (answer?: Answering) => object;
  const declared = params.filter((param) => !param.startsWith('...')).map((_, i) => `_${i}`);
  const fn =
    expression === undefined
      ? evaluate(`(answer) => function (${declared}) { 'use strict'; return answer(this, [...arguments]); }`)(answer)
      : evaluate(`'use strict'; (${params}) => ${expression}`);
  return Object.defineProperty(fn, 'name', { value: name });
}

/** The turns that a stub has yet to take. */
export class TurnQueue {
  private readonly waiting: Turn[] = [];
  private last: Turn | undefined;

  add(turn: Turn): void {
    this.waiting.push(turn);
  }

  /** The first with such arguments, so that questions may come in any order. `isExpected` is false where there is none. */
  take(fits: (turn: Turn) => boolean): { turn: Turn | undefined; isExpected: boolean } {
    const at = this.waiting.findIndex(fits);
    const [turn = this.last] = this.waiting.splice(Math.max(at, 0), 1);
    this.last = turn;
    return { turn, isExpected: at !== -1 };
  }

  get untaken(): readonly Turn[] {
    return this.waiting;
  }
}
