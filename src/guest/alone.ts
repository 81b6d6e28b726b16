import { type Call, functionKey, sameResult } from '../values/call.js';
import { Decoder, NotRebuildable } from '../values/decode.js';
import { lookUp, lookUpByName, type Target } from './lookup.js';
import type { Module } from './module.js';
import { Observation } from './observation.js';
import { type AloneReport, type AloneTask, type Fault, PHASE, PROGRESS } from './protocol.js';
import type { Stage } from './stage.js';
import type { Steps, World } from './world.js';

type Attempt = AloneReport extends infer R
  ? (R extends unknown ? Omit<R, 'index'> : never) | { outcome: 'same' }
  : never;

/** A world with one file loaded in it. */
interface Seat {
  world: World;
  module: Module;
  fault: Fault | undefined;
  /** Whether no call has run in it. */
  fresh: boolean;
  targets: Map<string, Target | undefined>;
}

/** Replays calls from their records. Calls share a world until one differs, and that one is tried again in a new one. */
export class AloneReplay {
  private seat: Seat | undefined;

  constructor(
    private readonly stage: Stage,
    private readonly task: AloneTask,
  ) {}

  *run(): Steps {
    const { calls, from, until, trial } = this.task;
    const { progress, catalog } = this.stage;
    for (let index = from; index < until; index++) {
      const call: Call = JSON.parse(calls[index] as string);
      let attempt: Attempt = { outcome: 'fault', fault: { kind: 'notRun' } };
      if (!trial || (progress[PROGRESS.spent] as number) < (trial.budgets[index] as number)) {
        const shares = this.seat?.module.file === call.file && (!trial || this.seat.fresh);
        const seat = shares ? (this.seat as Seat) : yield* this.open(call.file, index);
        const final = seat.fresh;
        attempt = yield* this.attempt(seat, call, index);
        const doubted = !final && attempt.outcome !== 'same' && attempt.outcome !== 'gone';
        if (doubted) attempt = yield* this.attempt(yield* this.open(call.file, index), call, index);
      }
      if (attempt.outcome !== 'same') catalog.host.report(JSON.stringify({ index, ...attempt }));
    }
    this.leave();
  }

  private leave(): void {
    if (this.seat && !this.task.trial) this.stage.catalog.host.reached([...this.seat.world.recorder.reached]);
    this.seat?.world.recorder.begin(undefined);
  }

  private *open(file: string, index: number): Steps<Seat> {
    this.leave();
    yield* this.stage.begin(PHASE.loading, index);
    const world = yield* this.stage.newWorld();
    const module = world.loader.open(file);
    const fault = yield* world.loaded(module);
    this.stage.progress[PROGRESS.spent] = (this.stage.progress[PROGRESS.spent] as number) + world.loader.weight;
    this.seat = { world, module, fault, fresh: true, targets: new Map() };
    return this.seat;
  }

  private *attempt(seat: Seat, call: Call, index: number): Steps<Attempt> {
    const { world, module } = seat;
    if (seat.fault)
      return world.catalog.load(call.file).state === 'absent'
        ? { outcome: 'gone' }
        : { outcome: 'fault', fault: seat.fault };
    yield* this.stage.begin(seat.fresh ? PHASE.fresh : PHASE.shared, index);
    world.begin({ kind: 'alone', file: call.file, root: functionKey(call) });
    let observation: Observation;
    try {
      if (!seat.targets.has(call.fn)) seat.targets.set(call.fn, lookUp(world, module, call.fn));
      const target = seat.targets.get(call.fn);
      if (!target) return { outcome: 'gone' };
      seat.fresh = false;
      observation = invoke(world, module, target, call);
    } catch (error) {
      return {
        outcome: 'fault',
        fault: error instanceof NotRebuildable ? { kind: 'threw', error: error.message } : world.faults.of(error),
      };
    }
    if (observation.open)
      yield* world.settle(
        () => !observation.open,
        () => true,
      );
    observation.abandon();

    const { result } = observation;
    const fault = world.recorder.faults[0] ?? observation.fault;
    if (fault || !result) return { outcome: 'fault', fault: fault as Fault };
    const { reached } = world.recorder;
    // A name can lead to another function than the one that was recorded under it.
    if (this.task.trial && !reached.has(functionKey(call))) return { outcome: 'gone' };
    const same =
      JSON.stringify(result) === JSON.stringify(call.result) || sameResult(call, { ...call, result }, world.settings);
    return same ? { outcome: 'same' } : { outcome: 'differs', result, callees: [...reached] };
  }
}

function invoke(world: World, module: Module, target: Target, call: Call): Observation {
  const decoder = new Decoder(world.context.realm, { fn: (name) => lookUpByName(world, module, name) });
  const self = call.this === undefined ? undefined : decoder.decode(call.this);
  const args = call.args.map((arg) => decoder.decode(arg));
  const observation = new Observation(world, world.valueLimits, self, args, call);
  let value: unknown;
  try {
    value = Reflect.apply(target.fn, self ?? target.holder, args);
  } catch (error) {
    observation.throws(error);
    return observation;
  }
  observation.returns(value);
  return observation;
}
