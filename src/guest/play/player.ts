// Takes a history's steps in a runtime, as the case that is printed from it would, and sets each against what was seen.

import { getOrCreate } from '../../collections.js';
import type { Fault } from '../../protocol/guest.js';
import type { Misfit, Played, PlayedStep } from '../../protocol/play.js';
import type { EffectWatch } from '../../recorder/effect-watch.js';
import type { Site } from '../../recorder/frame.js';
import { followPromise } from '../../recorder/promises.js';
import {
  type History,
  hasFailed,
  isCall,
  type Made,
  memberOf,
  type Settlement,
  type Step,
  seenBy,
  TURN,
  type Turn,
} from '../../steps/history.js';
import { BLANK, fits, sketch } from '../../steps/sketch.js';
import type { FunctionRef } from '../../values/call.js';
import { TooBig } from '../../values/encode.js';
import { CURRENT_FORMAT } from '../../values/format.js';
import { asStep, PROBE_FN, pathOf } from '../../values/function-path.js';
import type { Value } from '../../values/value.js';
import type { Loader } from '../modules/loader.js';
import type { Runtime, Steps } from '../runtime/runtime.js';
import { makeStub, TurnQueue } from './stubs.js';
import { Values } from './values.js';

export interface Outcome {
  ending: Settlement;
  value: unknown;
}

/** Hears of all that a play shows, whether or not it is what was seen. */
export interface Witness {
  /** Takes what the code prints. */
  effects: EffectWatch;
  ended(step: Step, outcome: Outcome, args: unknown[]): void;
  called(step: number, stub: number, args: unknown[], turn: Turn | undefined): void;
  faulted(step: number, fault: Fault): void;
}

const LIMITS = { bytes: 48 * 1024, levels: 40 };
/**
 * Makes a step look like a probe's code to the recorder, which then hears its calls even where their hooks are
 * silenced.
 */
const CALLER: Site = {
  file: '',
  info: { fn: PROBE_FN, line: 0, named: false, form: 'sync' },
  key: '',
  origin: 'probe',
  quieten: () => {},
};

export class Player {
  readonly runtime: Runtime;
  readonly values: Values;
  readonly played: Played<Fault> & Required<Pick<Played<Fault>, 'labels' | 'throwing' | 'lastReads'>> = {
    steps: [],
    labels: [],
    throwing: [],
    lastReads: Object.create(null),
  };
  /** How many times a stub has been called. */
  turnsTaken = 0;
  /** Whether the last step ran a function that may change an object. */
  mayHaveChanged = false;
  /** Whether to note which properties each call reads, which only a case needs. */
  notesReads = false;
  witness: Witness | undefined;
  /** By step, the position of its direct call. */
  private readonly positions = new Map<number, number>();
  private readonly queues = new Map<number, TurnQueue>();
  private readonly misfits = new Map<number, Misfit<Fault>>();
  /** By turn, the step that it was seen under. */
  private readonly owners = new Map<Turn, number>();
  private failure: { error: unknown } | undefined;
  private current = 0;
  private entered: Site[] = [];

  constructor(
    loader: Loader,
    private readonly history: History,
  ) {
    this.runtime = loader.runtime;
    this.values = new Values(loader, (id) =>
      makeStub(this.runtime, history.stubs[id] as History['stubs'][number], (self, args) =>
        this.answer(id, self, args),
      ),
    );
    for (const step of history.steps) {
      for (const turn of step.turns ?? []) {
        getOrCreate(this.queues, turn.stub, () => new TurnQueue()).add(turn);
        this.owners.set(turn, step.id);
      }
    }
  }

  /** Call once `values` has loaded the history's files. */
  *play(): Steps<Played<Fault>> {
    const { runtime, history, played } = this;
    runtime.begin({
      file: '',
      format: CURRENT_FORMAT,
      onCall: (site) => this.entered.push(site),
      effects: this.witness?.effects,
    });
    let isOver = false;
    this.takeAll(history.steps, true, () => {
      isOver = true;
    });
    const mayGoOn = !isOver || history.steps.length > 1 || this.queues.size > 0;
    if (mayGoOn)
      yield* runtime.settle(
        () => isOver,
        () => !isOver,
      );
    if (this.failure) throw this.failure.error;
    if (!isOver)
      this.noteMisfit({ id: this.current, fault: runtime.recorder.faults[0] ?? { kind: 'unsettled', loading: false } });
    else this.noteFaults();
    for (const [stub, queue] of this.queues)
      for (const turn of history.stubs[stub]?.isBlind ? [] : queue.untaken)
        this.noteMisfit({ id: this.owners.get(turn) as number, differs: 'callbacks' });
    const steps = played.steps.map((step) => ({ ...step, fits: !this.misfits.has(step.id) }));
    const [misfit] = [...this.misfits.values()].sort((a, b) => a.id - b.id);
    return { ...played, steps, misfit };
  }

  /** Takes one more step that waits for nothing. Gives nothing where it met a fault. */
  ask(step: Step): Outcome | undefined {
    const { faults, recorder } = this.runtime;
    for (const counts of this.runtime.counts) counts.times.clear();
    const outcome = this.act(step);
    this.mayHaveChanged = [...this.runtime.counts].some((counts) => counts.functions().some(({ changes }) => changes));
    const isSpoiled = recorder.faults.splice(0).length > 0 || (hasFailed(outcome) && faults.behind(outcome.value));
    return isSpoiled ? undefined : outcome;
  }

  sketchOf(value: unknown): Value {
    try {
      return this.runtime.uncounted(() => sketch(this.runtime.realm, value, LIMITS));
    } catch (error) {
      if (error instanceof TooBig) return BLANK;
      throw error;
    }
  }

  /** Takes the steps synchronously until one has to wait, as the printed async function would. */
  private takeAll(steps: Step[], areOuter: boolean, done: () => void, from = 0): void {
    for (let at = from; at < steps.length; at++) {
      const step = steps[at] as Step;
      if (areOuter) this.beginOuter(step);
      const owner = this.current;
      const args: unknown[] = [];
      const outcome = this.act(step, args);
      const end = (ended: Outcome): void => {
        if (!hasFailed(ended)) this.values.bind(step.op === 'await' ? (step.target as Made).id : step.id, ended.value);
        this.check(step, ended, args, owner);
        this.witness?.ended(step, ended, args);
        if (areOuter) this.endOuter(step, this.labelOf(step));
      };
      const resume = (ended: Outcome): void => {
        try {
          end(ended);
          this.takeAll(steps, areOuter, done, at + 1);
        } catch (error) {
          // An error thrown in a promise's handler would be lost, so `play` throws it later.
          this.failure ??= { error };
        }
      };
      if (this.waits(step, outcome, resume)) return;
      end(outcome);
    }
    done();
  }

  private labelOf(step: Step): FunctionRef | undefined {
    const position = this.positions.get(step.op === 'await' ? (step.target as Made).id : step.id);
    return position === undefined ? undefined : (this.played.labels[position] ?? undefined);
  }

  /** Whether the step goes on later, through `resume`. */
  private waits({ op, awaits, ms = 0 }: Step, outcome: Outcome, resume: (outcome: Outcome) => void): boolean {
    const { realm, clock, context } = this.runtime;
    if (op === 'wait') return !!clock.add(() => resume(outcome), Math.max(ms, 1), false, false);
    if (hasFailed(outcome)) return false;
    const isAwaited = !!awaits || op === 'await';
    const settled = (ending: Settlement) =>
      context.prelude.within((value: unknown) => isAwaited && resume({ ending, value }));
    return followPromise(realm, outcome.value, settled('resolves'), settled('rejects')) && isAwaited;
  }

  private act(step: Step, args: unknown[] = []): Outcome {
    const { recorder, clock, random } = this.runtime;
    if (step.now !== undefined) clock.set(step.now);
    if (step.draws) random.queue.push(...step.draws);
    const position = isCall(step) ? this.played.labels.push(null) - 1 : undefined;
    const [outer, frame] = [this.entered, recorder.enterUnnamed(CALLER)];
    const entered: Site[] = [];
    this.entered = entered;
    try {
      return { ending: 'returns', value: this.values.perform(step, args) };
    } catch (error) {
      if (position !== undefined) this.played.throwing.push(position);
      return { ending: 'throws', value: error };
    } finally {
      recorder.pause(frame);
      this.entered = outer;
      if (position !== undefined) {
        this.positions.set(step.id, position);
        this.played.labels[position] = labelAmong(entered, step);
      }
    }
  }

  private check({ seen }: Step, outcome: Outcome, args: unknown[], id: number): void {
    const { faults, settings, realm } = this.runtime;
    const fault = hasFailed(outcome) ? faults.behind(outcome.value) : faults.behindStandIn(outcome.value);
    if (fault) {
      this.noteMisfit({ id, fault });
      return;
    }
    this.noteFaults();
    const isAlike = seen
      ? seen.ending === outcome.ending &&
        fits(seen.value, this.sketchOf(outcome.value), settings) &&
        (!seen.args || fits(seen.args, this.sketchOf(realm.array(args)), settings))
      : !hasFailed(outcome);
    if (isAlike) return;
    const thrown = hasFailed(outcome) && seen?.ending !== outcome.ending ? faults.of(outcome.value) : undefined;
    this.noteMisfit(thrown?.kind === 'threw' ? { id, threw: thrown.error } : { id, differs: 'result' });
  }

  private noteFaults(): void {
    const [fault] = this.runtime.recorder.faults.splice(0);
    if (fault) this.noteMisfit({ id: this.current, fault });
  }

  private noteMisfit(misfit: Misfit<Fault>): void {
    if ('fault' in misfit) this.witness?.faulted(misfit.id, misfit.fault);
    if (!this.misfits.has(misfit.id) || 'fault' in misfit) this.misfits.set(misfit.id, misfit);
  }

  private beginOuter({ id }: Step): void {
    this.current = id;
    for (const counts of this.runtime.counts) counts.times.clear();
  }

  private endOuter({ id }: Step, label: FunctionRef | undefined): void {
    const all = [...this.runtime.counts].filter(({ times }) => times.size > 0);
    const path = all.find(({ file }) => file === label?.file)?.pathThrough(label?.fn ?? '') ?? 0;
    const step: PlayedStep = { id, fits: true, label, traits: all.flatMap((counts) => counts.traits()), path };
    this.played.steps.push(step);
    if (!this.notesReads) return;
    const position = this.played.labels.length - 1;
    for (const { reads = [] } of all.flatMap((counts) => counts.functions()))
      for (const name of reads) this.played.lastReads[name] = position;
  }

  private answer(id: number, self: unknown, given: unknown[]): unknown {
    const { settings, realm } = this.runtime;
    const { params, isBlind } = this.history.stubs[id] as History['stubs'][number];
    const seen = [...given].slice(0, seenBy(params)).map((arg) => this.sketchOf(arg));
    const isLike = ({ args }: Turn): boolean => fits(trimmed(args), trimmed(seen), settings);
    const { turn, isExpected } = getOrCreate(this.queues, id, () => new TurnQueue()).take(isLike);
    this.turnsTaken++;
    this.witness?.called(this.current, id, [...given].slice(0, seenBy(params)), turn);
    if (!isExpected && !isBlind) this.noteMisfit({ id: this.current, differs: 'callbacks' });
    if (!turn) return undefined;
    const bound: Record<string, unknown> = { ...given, [TURN.self]: self };
    this.values.bind(turn.id, bound);
    const { answer } = turn;
    const isPromised = answer.ending !== 'returns' && answer.ending !== 'throws';
    const finish = (resolve: (value: unknown) => void, reject: (error: unknown) => void): void => {
      if (answer.ending === 'pending') Object.assign(bound, { [TURN.resolve]: resolve, [TURN.reject]: reject });
      else
        (answer.ending === 'returns' || answer.ending === 'resolves' ? resolve : reject)(this.values.of(answer.value));
    };
    if (isPromised)
      return new (realm.builtin('Promise'))((resolve: () => void, reject: () => void) =>
        this.takeAll(turn.steps, false, () => finish(resolve, reject)),
      );
    this.takeAll(turn.steps, false, () => {});
    if (answer.ending === 'throws') throw this.values.of(answer.value);
    return this.values.of(answer.value);
  }
}

/** An arrow can't tell a trailing `undefined` from no argument. */
function trimmed(args: Value[]): Value[] {
  return args.slice(0, args.findLastIndex((arg) => JSON.stringify(arg) !== '{"$":"undefined"}') + 1);
}

/**
 * Which of the entered functions the step called. It need not be the first: a field's initialiser or a getter may have
 * run before it.
 */
function labelAmong(entered: Site[], step: Step): FunctionRef | null {
  const name = memberOf(step);
  const site = entered.find(({ info }) => pathOf(info.fn).name.replace(/=$/, '') === name) ?? entered.at(-1);
  if (!site) return null;
  // The exports that one factory made share a function, and are told apart by their own names.
  const { target } = step;
  const { isAnonymous, isNested, name: own } = pathOf(site.info.fn);
  const isMadeExport =
    step.op === 'call' && target?.$ === 'export' && (isAnonymous || (isNested && own !== name && name !== 'default'));
  return isMadeExport ? { file: target.file, fn: asStep(name ?? 'default') } : { file: site.file, fn: site.info.fn };
}
