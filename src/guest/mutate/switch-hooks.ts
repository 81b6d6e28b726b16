import type { MaybeFrame } from '../../recorder/call-hooks.js';
import type { Frame } from '../../recorder/frame.js';
import { CounterHooks } from '../modules/counter-hooks.js';

/** Recording a call takes about as long as this many turns of a plain loop. */
const STEPS_OF_A_CALL = 200;

/** The part of `__jinsta` that serves `jinsta mutate`. source/mutate/switches.ts and source/hooks/turns.ts call it. */
export class SwitchHooks extends CounterHooks {
  on(index: number): boolean {
    const { switchboard, recorder } = this.runtime;
    const { mutation } = switchboard;
    switchboard.steps++;
    if (mutation?.kind === 'switched') return mutation.mutant.index === index && mutation.mutant.file === this.file;
    switchboard.note(this.file, index, recorder.loading);
    return false;
  }

  turn(turns: number): boolean {
    return this.runtime.switchboard.turn(turns);
  }

  examine(turns: number, bounds: unknown[]): void {
    this.runtime.switchboard.examine(turns, bounds);
  }

  override enter(
    index: number,
    self: unknown,
    args: ArrayLike<unknown>,
    newTarget?: unknown,
    maker?: MaybeFrame,
  ): Frame | undefined {
    this.runtime.switchboard.steps += STEPS_OF_A_CALL;
    return super.enter(index, self, args, newTarget, maker);
  }
}
