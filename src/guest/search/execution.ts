// Takes a plan's moves, chooses its open ones, and writes down what happens as the steps of a history.

import { isPackageFile } from '../../protocol/compiled.js';
import type { Fault } from '../../protocol/guest.js';
import type { Shape } from '../../protocol/shapes.js';
import { followPromise } from '../../recorder/promises.js';
import { hasFailed, type Settlement, type Step, seenBy, TURN, type Turn, tokensOf } from '../../steps/history.js';
import { BLANK, sketch } from '../../steps/sketch.js';
import { TooBig } from '../../values/encode.js';
import { CURRENT_FORMAT } from '../../values/format.js';
import { className, inheritedData } from '../../values/reflect.js';
import { UNDEFINED, type Value } from '../../values/value.js';
import type { Outcome } from '../play/player.js';
import { makeStub } from '../play/stubs.js';
import { Values } from '../play/values.js';
import type { Runtime, Steps } from '../runtime/runtime.js';
import { isForeignText } from './accidents.js';
import { ERROR, Maker, type Materials, Unmakeable } from './maker.js';
import { answerShape, type Move, type Offer, OPEN, type Plan, type Script, THIS_TURN } from './plan.js';
import type { Stage } from './stage.js';
import type { Surface } from './surface.js';

export interface Scene extends Materials {
  stage: Stage;
  surface: Surface;
  /** What may be called between the calls on objects: exports that share state, and letting time pass. */
  asides: Offer[];
}

/** A move that ran to its end. */
export interface Taken {
  move: Move;
  step: Step;
  /** Whether it gave something that has members to call. */
  givesObject: boolean;
  /** By file, how often each arm ran. */
  counts: [file: string, times: Map<number, number>][];
}

/** Why an execution ended at a move. That move and the later ones are no part of it. */
export type Ending = { move: Move; step: Step } & (
  | { fault: Fault }
  | { crash: string; isOwn: boolean }
  | { isEndless: true }
  | { isUnfit: true }
);

/**
 * In calls of the counting hooks: how many an execution may make, how many show a loop to be endless, and how many cost
 * as much of the budget as one execution.
 */
export const FUEL = { execution: 30_000, endless: 3_000_000, perExecution: 400 };
const LIMITS = { bytes: 3000, levels: 20 };
const MOST_TURNS = 24;
const FIRST_TURN_ID = 1_000_000;
const OUT_OF_FUEL = Symbol('out of fuel');

export class Execution {
  readonly taken: Taken[] = [];
  ending: Ending | undefined;
  /** By point, how far a comparison was from its boundary. */
  readonly gaps = new Map<number, number>();
  /** For each object that a move gave, what can be done with it. */
  readonly objects: Offer[][] = [];
  /** The counting hooks that have run. */
  hits = 0;
  private readonly runtime: Runtime;
  private readonly values: Values;
  private readonly made = new Set<number>();
  private readonly known = new Set<unknown>();
  private readonly asked = new Map<number, { turns: number; questions: string[] }>();
  private current: { move: Move; step: Step } | undefined;
  private lastTurnId = FIRST_TURN_ID;
  private isOver = false;
  private hasStubFailed = false;
  private isTooLarge = false;
  private failure: { error: unknown } | undefined;

  /** Running changes `plan`: afterwards it has only the moves that were taken. */
  constructor(
    private readonly scene: Scene,
    readonly plan: Plan,
    private readonly fuel: number,
  ) {
    const { loader } = scene.stage;
    this.runtime = loader.runtime;
    this.values = new Values(loader, (id) =>
      makeStub(this.runtime, (plan.scripts.get(id) as Script).stub, (self, args) => this.answer(id, self, args)),
    );
  }

  *run(): Steps {
    const { runtime, plan } = this;
    runtime.begin({ file: '', format: CURRENT_FORMAT });
    runtime.watcher = this;
    this.takeFrom(0);
    // Pending promise jobs must run before the next execution. That takes a return to the host, which costs more than
    // most calls do, so it is skipped where none can be pending.
    const { tokens } = this.scene.words;
    const isQuiet =
      !tokens.usesPromises && !runtime.hasPackages && !runtime.clock.isBusy && !this.scene.stage.loader.platform.isUsed;
    if (!this.isOver || !isQuiet)
      yield* runtime.settle(
        () => this.isOver,
        () => !this.isOver,
      );
    runtime.watcher = undefined;
    if (this.failure) throw this.failure.error;
    const [fault] = runtime.recorder.faults;
    if (this.current && !this.isOver)
      this.ending = { ...this.current, fault: fault ?? { kind: 'unsettled', loading: false } };
    else if (fault && !this.ending && this.taken.length > 0) this.ending = { ...(this.taken.pop() as Taken), fault };
    this.isOver = true;
    plan.moves = this.taken.map(({ move }) => move);
  }

  /** The names of the properties of what a move gave. */
  keysOf({ id }: Move): string[] {
    const made = this.values.madeBy(id);
    const keys: string[] = [];
    for (let at = made; Object(at) === at && !this.runtime.realm.kindOf(at as object); at = Object.getPrototypeOf(at))
      keys.push(...Object.getOwnPropertyNames(this.runtime.realm.unwrap(at as object)));
    return keys;
  }

  /** Ends a loop that has gone on for too long, after the same number of turns on every machine. */
  ran(): void {
    if (++this.hits > this.fuel) throw OUT_OF_FUEL;
  }

  compared(point: number, gap: number): void {
    if (Math.abs(gap) > 1 && Number.isFinite(gap)) this.gaps.set(point, gap);
  }

  private takeFrom(from: number): void {
    const { moves } = this.plan;
    for (let at = from; at < moves.length && !this.ending && !this.hasStubFailed; at++) {
      if (moves[at] === OPEN) moves.splice(at, 1, ...this.chosen());
      const move = moves[at];
      if (move === undefined || move === OPEN) break;
      const step = stepOf(move, move.id);
      if (!this.canTake(step)) continue;
      this.current = { move, step };
      for (const counts of this.runtime.counts) counts.times.clear();
      const args: unknown[] = [];
      const resume = (outcome: Outcome): void => {
        if (this.isOver) return;
        try {
          this.end(move, step, outcome, args);
          this.takeFrom(at + 1);
        } catch (error) {
          // An error thrown in a promise's handler would be lost, so `run` throws it later.
          [this.failure, this.isOver] = [{ error }, true];
        }
      };
      const outcome = this.act(step, args);
      if (this.waits(step, outcome, resume)) return;
      this.end(move, step, outcome, args);
    }
    this.isOver = true;
  }

  /** A change to an earlier move may have left this one without its object. */
  private canTake(step: Step): boolean {
    if (!tokensOf(step).every((token) => token.$ !== 'made' || this.made.has(token.id))) return false;
    const { target } = step;
    if (target?.$ !== 'made') return true;
    const [holder, [key]] = [this.values.madeBy(target.id), target.path];
    if (key === undefined)
      return step.op === 'drain' ? Symbol.iterator in Object(holder) : typeof holder === 'function';
    return Object(holder) === holder && (key as string) in this.runtime.realm.unwrap(holder as object);
  }

  private chosen(): Move[] {
    const { dice, asides } = this.scene;
    const { objects, taken } = this;
    const isAside = asides.length > 0 && (objects.length > 0 ? dice.chance(0.15) : asides.some(({ target }) => target));
    const offers = isAside ? asides : dice.chance(0.25) ? objects[0] : dice.pickEarly(objects.toReversed());
    if (!offers) return [];
    // The last move is often repeated, since it takes several `push` calls to fill a collection.
    const last = dice.chance(0.35) ? offers.find(({ name }) => name === taken.at(-1)?.move.offer.name) : undefined;
    const maker = new Maker(
      this.scene,
      this.plan,
      taken.map(({ move }) => move),
    );
    try {
      const move = maker.move(last?.signatures[0]?.params[0] ? last : dice.pick(offers));
      return [...maker.before, move];
    } catch (error) {
      if (error instanceof Unmakeable) return [];
      throw error;
    }
  }

  private act(step: Step, args: unknown[]): Outcome {
    try {
      return { ending: 'returns', value: step.op === 'wait' ? undefined : this.values.perform(step, args) };
    } catch (error) {
      return { ending: 'throws', value: error };
    }
  }

  private waits(step: Step, outcome: Outcome, resume: (outcome: Outcome) => void): boolean {
    const { realm, clock, context } = this.runtime;
    if (step.op === 'wait') return !!clock.add(() => resume(outcome), step.ms as number, false, false);
    const settled = (ending: Settlement) => context.prelude.within((value: unknown) => resume({ ending, value }));
    if (hasFailed(outcome) || !followPromise(realm, outcome.value, settled('resolves'), settled('rejects')))
      return false;
    step.awaits = true;
    return true;
  }

  private end(move: Move, step: Step, outcome: Outcome, args: unknown[]): void {
    const counts = [...this.runtime.counts].filter(({ times }) => times.size > 0);
    const changesExport = step.op === 'call' && step.target?.$ === 'export' && move.offer.site?.info.changes;
    if (changesExport || counts.some((each) => each.functions().some(({ stateful }) => stateful)))
      this.scene.stage.trace = 'modules';
    this.ending ??= this.troubleWith(move, step, outcome);
    if (step.op !== 'wait' && !this.ending) this.see(step, outcome, args);
    if (this.isTooLarge) this.ending ??= { move, step, isUnfit: true };
    if (this.ending) return;
    const givesObject = !hasFailed(outcome) && this.keep(step, outcome.value, answerShape(move.signature));
    this.taken.push({ move, step, givesObject, counts: counts.map(({ file, times }) => [file, new Map(times)]) });
  }

  private troubleWith(move: Move, step: Step, outcome: Outcome): Ending | undefined {
    const { faults, recorder, realm } = this.runtime;
    if (this.hits > this.fuel) return { move, step, isEndless: true };
    const { value } = outcome;
    const fault = (hasFailed(outcome) ? faults.behind(value) : faults.behindStandIn(value)) ?? recorder.faults[0];
    if (fault) return { move, step, fault };
    if (!hasFailed(outcome) || Object(value) !== value) return undefined;
    const [name, message] = ['name', 'message'].map((key) => inheritedData(realm, value as object, key));
    if (typeof message !== 'string' || !isForeignText(message, this.scene.words.tokens)) return undefined;
    const place = /^\s+at .*?(\/project\S*)/m.exec(String((value as Error).stack))?.[1] ?? '';
    return {
      move,
      step,
      crash: `${name}: ${message}`,
      isOwn: /^(Type|Range)Error$/.test(`${name}`) && !isPackageFile(place),
    };
  }

  private see(step: Step, { ending, value }: Outcome, args: unknown[]): void {
    step.seen = { ending, value: this.sketchOf(value) };
    const isData =
      args.some((arg) => typeof arg === 'object') &&
      tokensOf(step).every((token) => token === step.target || token.$ === 'stub');
    if (!isData) return;
    const after = this.sketchOf(this.runtime.realm.array(args));
    const text = JSON.stringify(after);
    if (text !== JSON.stringify(step.args) && text !== JSON.stringify(this.sketchOf(this.values.of(step.args))))
      step.seen.args = Array.isArray(after) ? after : undefined;
  }

  /** Tells whether the value has members to call. */
  private keep(step: Step, value: unknown, shape: Shape): boolean {
    if (Object(value) !== value) return false;
    const { realm } = this.runtime;
    this.values.bind(step.id, value);
    this.made.add(step.id);
    if (this.known.has(value)) return true;
    const offers = this.scene.surface.offersOf(value, { $: 'made', id: step.id, path: [] }, shape);
    if (offers.length === 0) return false;
    this.known.add(value);
    this.objects.push(offers);
    const prototype = typeof value === 'object' && Object.getPrototypeOf(value);
    if (prototype && prototype !== realm.objectPrototype) step.gives = className(realm, prototype);
    return true;
  }

  private sketchOf(value: unknown): Value {
    try {
      return sketch(this.runtime.realm, value, LIMITS);
    } catch (error) {
      if (!(error instanceof TooBig)) throw error;
      this.isTooLarge = true;
      return BLANK;
    }
  }

  private answer(id: number, self: unknown, given: unknown[]): unknown {
    const script = this.plan.scripts.get(id) as Script;
    const asked = this.asked.get(id) ?? { turns: 0, questions: [] };
    const [at, step] = [asked.turns++, this.current?.step];
    this.asked.set(id, asked);
    if (this.isOver || !step) return undefined;
    this.isTooLarge ||= at >= MOST_TURNS;
    const args = this.isTooLarge
      ? []
      : [...given].slice(0, seenBy(script.stub.params)).map((arg) => this.sketchOf(arg));
    const question = args.length > 0 ? JSON.stringify(args) : String(at);
    if (!asked.questions.includes(question)) asked.questions.push(question);
    const fails = script.failsAt === at;
    const answer = script.answers[asked.questions.indexOf(question) % script.answers.length];
    const value = fails ? ERROR : answer === undefined ? UNDEFINED : answer;
    const ending = script.isAsync ? (fails ? 'rejects' : 'resolves') : fails ? 'throws' : 'returns';
    const turn: Turn = { id: ++this.lastTurnId, stub: id, args, steps: [], answer: { ending, value } };
    if (!this.isTooLarge) step.turns = [...(step.turns ?? []), turn];
    if (script.deed?.at === at) this.doDeed(script, turn, { ...given, [TURN.self]: self });
    this.hasStubFailed ||= fails;
    const real = this.values.of(value);
    if (!script.isAsync && fails) throw real;
    if (!script.isAsync) return real;
    type Settle = (value: unknown) => void;
    return new (this.runtime.realm.builtin('Promise'))((resolve: Settle, reject: Settle) =>
      (fails ? reject : resolve)(real),
    );
  }

  /** Has a stub call what it is handed, such as `next` or a method of its `this`. */
  private doDeed(script: Script, turn: Turn, handed: Record<string, unknown>): void {
    const { dice, surface } = this.scene;
    let move = script.deed?.move;
    if (move === OPEN) {
      const offers = [TURN.self, ...turn.args.keys()]
        .map(String)
        .flatMap((key) =>
          this.known.has(handed[key])
            ? []
            : surface.offersOf(
                handed[key],
                { $: 'made', id: THIS_TURN, path: [key] },
                script.signature.params[Number(key)]?.shape,
                key === TURN.self,
              ),
        );
      const maker = new Maker(this.scene, this.plan);
      try {
        move = offers.length > 0 ? maker.move(dice.pick(offers)) : undefined;
      } catch (error) {
        if (!(error instanceof Unmakeable)) throw error;
      }
      if (move === OPEN || maker.before.length > 0) move = undefined;
      this.plan.scripts.set(turn.stub, { ...script, deed: move && { at: script.deed?.at ?? 0, move } });
    }
    if (!move || !this.current) return;
    const step = stepOf(move, ++this.lastTurnId);
    step.target = { $: 'made', id: turn.id, path: move.offer.target?.path ?? [] };
    this.values.bind(turn.id, handed);
    const outcome = this.act(step, []);
    if (hasFailed(outcome)) this.ending ??= { ...this.current, isUnfit: true };
    else step.seen = { ending: 'returns', value: this.sketchOf(outcome.value) };
    turn.steps.push(step);
  }
}

function stepOf({ offer: { op, target }, args }: Move, id: number): Step {
  if (op === 'wait') return { id, op, args: [], ms: Math.max(1, Math.round(Number(args[0]) || 1)) };
  return { id, op, target, args };
}
