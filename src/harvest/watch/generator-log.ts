// A generator that the caller drives: its call is one step, and each `next` another.

import type { Realm } from '../../values/realm.js';
import type { Frame, OpenStep } from './frame.js';
import { madeBy, type StepLog } from './step-log.js';
import { Meeting, Refused } from './terms.js';

export class GeneratorLog {
  constructor(
    private readonly realm: Realm,
    private readonly steps: StepLog,
  ) {}

  /** A generator's body, and so its hook, first runs at the first `next`. So this logs that `next` too. */
  begin(frame: Frame, made: OpenStep): void {
    frame.generator = { made, isAtYield: true, hasDelegated: false };
    this.next(frame, undefined);
  }

  next(frame: Frame, sent: unknown): void {
    const { generator } = frame;
    if (!generator?.isAtYield || generator.hasDelegated) return;
    const { step, strand, turn } = generator.made;
    const meeting = new Meeting();
    meeting.strands.push(strand);
    generator.isAtYield = false;
    frame.own = undefined;
    try {
      const callee = { op: 'call', target: madeBy(step.id, 'next') } as const;
      frame.own = this.steps.begin(callee, sent === undefined ? [] : [sent], meeting, turn?.isOver ? undefined : turn);
      [frame.under, frame.isLate] = [frame.own, false];
    } catch (error) {
      if (!(error instanceof Refused)) throw error;
    }
  }

  yields(frame: Frame, value: unknown, done = false): void {
    const { generator, own, site } = frame;
    if (generator) generator.isAtYield = true;
    frame.own = undefined;
    const result = Object.assign(this.realm.object(), { value, done });
    if (own && site?.isAsync) this.steps.settle(own, 'resolves', result);
    else if (own) this.steps.end(own, 'returns', result);
  }

  /**
   * The values that passed through a `yield*` were not seen, so the case drains the rest of the generator in one step.
   */
  end(frame: Frame, value: unknown): void {
    const { made, hasDelegated } = frame.generator as NonNullable<Frame['generator']>;
    if (!hasDelegated) this.yields(frame, value, true);
    else if (!frame.site?.isAsync)
      this.steps.add({ op: 'drain', target: madeBy(made.step.id), args: [] }, made.strand, made.turn);
  }
}
