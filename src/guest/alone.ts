import { type Call, functionKey } from '../values/call.js';
import { Observation } from './observation.js';
import { type AloneTask, PHASE, PROGRESS, type Trial } from './protocol.js';
import { type Attempt, Seat } from './seat.js';
import type { Stage } from './stage.js';
import type { Steps } from './world.js';

/** Replays calls from their records. Calls share a world until one differs, and that one is tried again in a new one. */
export class AloneReplay {
  private seat: Seat | undefined;
  /** How many calls in a row have differed. After two the next is likely to, and goes straight to a new world. */
  private streak = 0;

  constructor(
    private readonly stage: Stage,
    private readonly task: AloneTask,
  ) {}

  *run(): Steps {
    const { stage, task } = this;
    for (let index = task.from; index < task.until; index++) {
      const call: Call = JSON.parse(task.calls[index] as string);
      const attempt = task.trial ? yield* this.tryOut(call, index, task.trial) : yield* this.replay(call, index);
      this.streak = attempt.outcome === 'differs' && !task.trial ? this.streak + 1 : 0;
      if (attempt.outcome !== 'same') stage.catalog.host.report(JSON.stringify({ index, ...attempt }));
    }
    this.leave();
  }

  private *replay(call: Call, index: number): Steps<Attempt> {
    const doubted = this.streak >= 2;
    let seat =
      this.seat?.module.file === call.file && !doubted
        ? this.seat
        : yield* this.open(call.file, index, this.task.exact || doubted);
    for (;;) {
      const final = seat.fresh;
      if (this.stage.begin(final ? PHASE.fresh : PHASE.shared, index)) yield* this.stage.pause();
      const started = seat.start(call);
      const attempt = started instanceof Observation ? yield* seat.finish(call, started) : started;
      if (final || (attempt.outcome !== 'differs' && attempt.outcome !== 'fault')) return attempt;
      seat = yield* this.open(call.file, index, true);
    }
  }

  private *tryOut(call: Call, index: number, trial: Trial): Steps<Attempt> {
    const { weight, deadline } = index < trial.direct ? trial.directBudget : trial.innerBudget;
    const spent = (this.stage.progress[PROGRESS.spent] as number) >= weight || Date.now() > deadline;
    if (spent) return { outcome: 'fault', fault: { kind: 'notRun' } };
    const seat =
      this.seat?.fresh && this.seat.module.file === call.file ? this.seat : yield* this.open(call.file, index, true);
    const attempt = yield* this.replay(call, index);
    // A name can lead to another function than the one that was recorded under it.
    return seat.world.recorder.reached.has(functionKey(call)) ? attempt : { outcome: 'gone' };
  }

  private leave(): void {
    if (this.seat && this.task.exact && !this.task.trial)
      this.stage.catalog.host.reached([...this.seat.world.recorder.reached]);
    this.seat?.world.recorder.begin(undefined);
  }

  private *open(file: string, index: number, exact: boolean): Steps<Seat> {
    const { stage } = this;
    this.leave();
    if (stage.begin(PHASE.loading, index)) yield* stage.pause();
    const world = yield* stage.sharedWorld(exact);
    const module = world.loader.open(file);
    const fault = yield* world.loaded(module);
    stage.progress[PROGRESS.spent] = (stage.progress[PROGRESS.spent] as number) + world.loader.weight;
    this.seat = new Seat(world, module, fault, exact);
    return this.seat;
  }
}
