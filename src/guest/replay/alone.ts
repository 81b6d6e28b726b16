import type { AloneReport, Witnessing } from '../../protocol/guest.js';
import { type AloneTask, type Fault, PHASE, PROGRESS, type Trial } from '../../protocol/guest.js';
import { CallLog } from '../../recorder/call-log.js';
import { Observation } from '../../recorder/observation.js';
import { type Call, functionKey } from '../../values/call.js';
import { formatOf } from '../../values/format.js';
import type { Steps } from '../runtime/runtime.js';
import { AloneCaller, type Attempt, homeOf } from './alone-caller.js';
import { installDom } from './dom.js';
import { runSetup } from './prepare.js';
import type { RuntimeFactory } from './runtime-factory.js';
import { untouchedTest } from './untouched.js';

/** Calls on trial that share a runtime, because its modules keep no data. That they left nothing is tested afterwards. */
interface Batch {
  from: number;
  isUntouched(): boolean;
}

const isLackOfDom = (fault: Fault): boolean =>
  fault.kind === 'skipped' ? isLackOfDom(fault.cause) : fault.kind === 'dom';

/** Replays calls from their records. Calls share a runtime until one differs, and that one is tried again in a new one. */
export class AloneReplay {
  private caller: AloneCaller | undefined;
  /** How many calls in a row have differed. After two the next is likely to, and goes straight to a new runtime. */
  private streak = 0;
  private batch: Batch | undefined;
  /** A file whose calls have turned out to leave a trace, though it keeps no data. */
  private touchedFile: string | undefined;

  constructor(
    private readonly factory: RuntimeFactory,
    private readonly task: AloneTask,
  ) {}

  *run(): Steps {
    const { factory, task } = this;
    for (let index = task.from; index < task.until; index++) {
      const call: Call = JSON.parse(task.calls[index] as string);
      const { trial, witness } = task;
      let attempt: Attempt;
      if (witness) attempt = yield* this.witness(call, index, witness);
      else attempt = trial ? yield* this.tryOut(call, index, trial) : yield* this.replay(call, index);
      this.streak = attempt.outcome === 'differs' && !task.trial ? this.streak + 1 : 0;
      if (attempt.outcome !== 'same') factory.hostCache.host.report(JSON.stringify({ index, ...attempt }));
      if (this.batch) index = this.afterInBatch(this.batch, index, call);
    }
    this.leave();
  }

  private *replay(call: Call, index: number): Steps<Attempt> {
    const doubted = this.streak >= 2;
    const fits = this.caller?.serves(call) && !doubted;
    let caller = fits ? (this.caller as AloneCaller) : yield* this.open(call, index, this.task.exact || doubted);
    // Making a DOM takes long, and a call was saved to be made alone because it needed none.
    for (let hasDom = false; ; ) {
      const final = caller.fresh;
      const attempt = yield* this.attempt(caller, call, index, final ? PHASE.fresh : PHASE.shared);
      const wantsDom: boolean =
        attempt.outcome === 'fault' && isLackOfDom(attempt.fault) && this.factory.settings.dom && !hasDom;
      if (!wantsDom && (final || !['differs', 'fault', 'outdated'].includes(attempt.outcome))) return attempt;
      hasDom = wantsDom;
      caller = yield* this.open(call, index, true, hasDom);
    }
  }

  /** Makes the call in a new runtime, and reports which of the sought inner calls it makes. */
  private *witness(call: Call, index: number, { sought, format }: Witnessing): Steps<Attempt> {
    const { factory } = this;
    const caller = yield* this.open(call, index, true);
    const { realm } = caller.runtime;
    const log = new CallLog({ limits: factory.settings, realm, file: call.file, format, sought, gathers: false });
    const attempt = yield* this.attempt(caller, call, index, PHASE.fresh, log);
    for (const { observation } of [...caller.runtime.recorder.open]) observation.abandon();
    const report: AloneReport = { index, outcome: 'witnessed', calls: log.report().calls };
    factory.hostCache.host.report(JSON.stringify(report));
    return attempt;
  }

  /** Each call gets a runtime that no call has left anything in. */
  private *tryOut(call: Call, index: number, trial: Trial): Steps<Attempt> {
    if (!this.batch && !(this.caller?.fresh && this.caller.serves(call))) {
      const { weight, deadline } = index < trial.direct ? trial.directBudget : trial.innerBudget;
      const { progress, hostCache } = this.factory;
      const isSpent = (progress[PROGRESS.spent] as number) >= weight || hostCache.host.processorMs() > deadline;
      if (isSpent) return { outcome: 'fault', fault: { kind: 'notRun' } };
      const { loader } = yield* this.open(call, index, true);
      const isUntouched = this.touchedFile === call.file ? undefined : untouchedTest(loader);
      this.batch = isUntouched && { from: index, isUntouched };
    }
    const caller = this.caller as AloneCaller;
    const attempt = yield* this.attempt(caller, call, index, PHASE.fresh);
    // A name can lead to another function than the one that was recorded under it.
    return call.entry || caller.runtime.recorder.reached.has(functionKey(call)) ? attempt : { outcome: 'gone' };
  }

  /** Ends the batch with its file. Gives the index to go on after, which is before the batch if its calls left a trace. */
  private afterInBatch({ from, isUntouched }: Batch, index: number, call: Call): number {
    const next = index + 1 < this.task.until ? this.task.calls[index + 1] : undefined;
    if (next?.startsWith(`{"file":${JSON.stringify(call.file)},`)) return index;
    this.batch = undefined;
    (this.caller as AloneCaller).fresh = false;
    if (isUntouched()) return index;
    this.touchedFile = call.file;
    return from - 1;
  }

  private *attempt(caller: AloneCaller, call: Call, index: number, phase: number, log?: CallLog): Steps<Attempt> {
    if (this.factory.begin(phase, index)) yield* this.factory.pause();
    const started = caller.start(call, log);
    return started instanceof Observation ? yield* caller.finish(call, started) : started;
  }

  private leave(): void {
    if (this.caller && this.task.exact && !this.task.trial)
      this.factory.hostCache.noteReached(this.caller.runtime.reached());
    this.caller?.runtime.recorder.begin(undefined);
  }

  private *open(call: Call, index: number, exact: boolean, withDom = false): Steps<AloneCaller> {
    const { factory } = this;
    this.leave();
    if (factory.begin(PHASE.loading, index)) yield* factory.pause();
    const loader = yield* factory.forCallsAlone(exact, !!this.task.witness, formatOf(call));
    const obstacle = (withDom ? installDom(loader, call.file) : undefined) ?? (yield* runSetup(loader));
    const module = loader.open(homeOf(loader, call));
    const fault = obstacle ?? (yield* loader.runtime.loaded(module));
    factory.progress[PROGRESS.spent] = (factory.progress[PROGRESS.spent] as number) + loader.weight;
    this.caller = new AloneCaller(loader, module, fault, exact);
    return this.caller;
  }
}
