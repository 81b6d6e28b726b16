// Carries out a job's orders to play histories.

import { type Fault, PHASE, type PlayTask } from '../../protocol/guest.js';
import type { Played, PlayOrder } from '../../protocol/play.js';
import { cutDown } from '../../steps/cut.js';
import { fittingSteps, type History, isCall, joined, LOAD_DRAWS, type Step, withSteps } from '../../steps/history.js';
import { CURRENT_FORMAT } from '../../values/format.js';
import type { Fields } from '../../values/value.js';
import type { Loader } from '../modules/loader.js';
import { runSetup } from '../replay/prepare.js';
import type { RuntimeFactory } from '../replay/runtime-factory.js';
import type { Steps } from '../runtime/runtime.js';
import { exportsOf, Observer } from './observer.js';
import { Player } from './player.js';
import { questionsFor } from './questions.js';

type Result = Played<Fault>;

function withoutTimeAndChance(step: Step): Step {
  const { now: _, draws: __, ...rest } = step;
  return rest.turns
    ? { ...rest, turns: rest.turns.map((turn) => ({ ...turn, steps: turn.steps.map(withoutTimeAndChance) })) }
    : rest;
}

/**
 * Forms of a history without its waits, times, random numbers and globals, the plainest first. A case that stores those
 * without need would differ from one recording to the next.
 */
function formsOf(history: History): History[] {
  const { globals, ...rest } = history;
  const timeless = { ...rest, steps: rest.steps.map(withoutTimeAndChance) };
  const hasty = { ...timeless, steps: timeless.steps.filter(({ op, ms, turns }) => op !== 'wait' || ms || turns) };
  const forms = [hasty, timeless, { ...timeless, globals }, rest, history];
  return [...new Map(forms.map((form) => [JSON.stringify(form), form])).values()];
}

export class Plays {
  private shared: Loader | undefined;
  /** What the modules of that runtime were given to draw as they loaded. */
  private draws: Fields = {};
  private index = 0;
  private readonly spokenFor = new Set<string>();

  constructor(
    private readonly factory: RuntimeFactory,
    private readonly task: PlayTask,
  ) {}

  *run(): Steps {
    const { task, factory } = this;
    for (this.index = task.from; this.index < task.until; this.index++) {
      const played = yield* this.carryOut(JSON.parse(task.calls[this.index] as string));
      factory.hostCache.host.report(JSON.stringify({ index: this.index, outcome: 'played', ...played }));
    }
    this.shared?.runtime.recorder.begin(undefined);
  }

  private *carryOut(order: PlayOrder): Steps<Result> {
    if (order.task === 'cut') return yield* this.cut(order.history, new Map(order.keep), false);
    if (order.task === 'finish') return yield* this.finish(order.history, order.prelude);
    if (order.task === 'observe') return yield* this.observe(order.history, order.isFresh);
    if (order.task === 'exports') {
      const [{ misfit }, player] = yield* this.play(order.history, true);
      return player ? { steps: [], exports: exportsOf(this.shared as Loader, order.file) } : { steps: [], misfit };
    }
    const [{ steps, misfit }] = yield* this.play(order.history, false);
    return { steps, misfit };
  }

  /** A runtime that is not `isFresh` has what the job's earlier histories left in its modules, as the program's had. */
  private *play(history: History, isFresh: boolean, watch?: (player: Player) => void): Steps<[Result, Player?]> {
    const { factory } = this;
    if (factory.begin(PHASE.loading, this.index)) yield* factory.pause();
    // The shared modules may have loaded with another recorded process's random numbers. Then they are loaded anew.
    const draws = (history.globals?.[LOAD_DRAWS] ?? {}) as Fields;
    const hasOtherDraws = Object.entries(draws).some(([file, own]) => `${this.draws[file] ?? own}` !== `${own}`);
    if (isFresh || !this.shared || hasOtherDraws) {
      this.draws = {};
      const loader = yield* factory.forCallsAlone(true, true, CURRENT_FORMAT);
      const fault = yield* runSetup(loader);
      if (fault) return [{ steps: [], misfit: { id: 0, fault } }];
      this.shared = loader;
    }
    Object.assign(this.draws, draws);
    const player = new Player(this.shared, history);
    player.notesReads = isFresh;
    const fault = yield* player.values.load(history);
    if (fault) return [{ steps: [], misfit: { id: history.steps[0]?.id ?? 0, fault } }];
    if (factory.begin(PHASE.fresh, this.index)) yield* factory.pause();
    watch?.(player);
    return [yield* player.play(), player];
  }

  private *observe(history: History, isFresh: boolean): Steps<Result> {
    let observer: Observer | undefined;
    const [{ steps, misfit }] = yield* this.play(history, isFresh, (player) => {
      observer = new Observer(player, history, this.spokenFor, isFresh);
      player.witness = observer;
    });
    return observer ? { steps: [], observed: observer.result(steps) } : { steps: [], misfit };
  }

  private *cut(whole: History, keep: Map<number, number[]>, isFresh: boolean): Steps<Result> {
    const stillRuns = ({ steps, misfit }: Result): boolean =>
      !misfit &&
      [...keep].every(([id, traits]) => {
        const ran = new Set(steps.find((step) => step.id === id)?.traits ?? [Number.NaN]);
        return !ran.has(Number.NaN) && traits.every((trait) => ran.has(trait));
      });
    const cutting = cutDown(whole, new Set(keep.keys()));
    let next = cutting.next();
    while (!next.done) next = cutting.next(stillRuns((yield* this.play(next.value, isFresh))[0]));
    const [{ steps, misfit }] = yield* this.play(next.value, isFresh);
    return { steps, misfit, history: next.value };
  }

  /**
   * Mends a history that doesn't repeat by itself, by putting in front those steps of `prelude` that it needs. If that
   * fails, it keeps only its steps that do repeat.
   */
  private *mended(own: History, prelude: History): Steps<History> {
    const fitting = (history: History, { steps }: Result): History => withSteps(history, fittingSteps(history, steps));
    const both = joined([prelude, own]);
    const whole = fitting(both, (yield* this.play(both, true))[0]);
    const keep = new Map(own.steps.map(({ id }) => [id, []]));
    const isWhole = own.steps.every((step) => whole.steps.includes(step));
    const cut = isWhole ? yield* this.cut(whole, keep, true) : undefined;
    return cut?.history && !cut.misfit ? cut.history : fitting(own, (yield* this.play(own, true))[0]);
  }

  private *finish(given: History, prelude: History | undefined): Steps<Result> {
    const history = prelude ? yield* this.mended(given, prelude) : given;
    let last: Result = { steps: [], misfit: { id: 0, differs: 'result' } };
    for (const form of history.steps.some(isCall) ? formsOf(history) : []) {
      const [played, player] = yield* this.play(form, true);
      last = played;
      if (played.misfit || !player) continue;
      const asItIs = JSON.parse(JSON.stringify({ ...played, history: form }));
      const questions = questionsFor(player, form, this.task.questions);
      if (questions.length === 0) return asItIs;
      const asking = { ...form, steps: [...form.steps, ...questions] };
      const [asked] = yield* this.play(asking, true);
      return asked.misfit ? asItIs : { ...asked, history: asking };
    }
    return last;
  }
}
