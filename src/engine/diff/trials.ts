// Plays inputs on both sides, and makes one confirmed, small difference of all that share a cause.

import { concatenated, groupBy } from '../../collections.js';
import type { History } from '../../steps/history.js';
import { subjectOf } from '../choose/play.js';
import type { Project } from '../project.js';
import type { Side, Sides } from './changes.js';
import { type Judgement, judge, type Mismatch, type Standard } from './compare.js';
import type { Fit } from './fitting.js';
import { observe, type Sight } from './observe.js';
import { plainerForms, weightOf } from './shrink.js';
import type { Surface } from './surface.js';
import type { Spot, Tally } from './tally.js';

/** How many of a cause's inputs get the chance to differ in a new runtime. */
const MOST_CONFIRMED = 40;
const MOST_SHRINKING_ROUNDS = 12;
/** Signs that a value was coerced to another type, such as `NaN` or `[object Object]` in a result. */
const COERCED = /NaN|\[object Object\]|"[^"$]*undefined[^"]*"(?!})/;

/** A history in today's names, and the side whose search made it. */
export interface Input {
  history: History;
  origin: Side;
}

export interface Trial<J = Judgement> extends Input {
  sights: Sides<Sight>;
  judgement: J;
}

export interface Difference extends Trial<Mismatch> {
  cause: Spot | undefined;
}

const differs = (trial: Trial): trial is Trial<Mismatch> => typeof trial.judgement === 'object';

/**
 * Scores the signs that no real caller would pass the input. A real bug fix can show them too, so the score only
 * decides which input is shown, and never hides a difference.
 */
function oddness({ judgement, sights }: Trial<Mismatch>): number {
  const isCoerced = COERCED.test(JSON.stringify([sights.old.steps, sights.new.steps]));
  return (
    Number(judgement.part === 'end') * 4 +
    Number(judgement.isCrash) * 2 +
    Number(isCoerced) +
    Number(judgement.step.op === 'get' && judgement.step.target?.$ === 'export') * 8
  );
}

function plainestFirst<T extends Trial<Mismatch>>(trials: T[]): T[] {
  const ranked = trials.map((trial) => ({ trial, odd: oddness(trial), weight: weightOf(trial.history) }));
  return ranked.sort((a, b) => a.odd - b.odd || a.weight - b.weight).map(({ trial }) => trial);
}

export class Trials {
  private readonly standard: Standard;
  /** By cause. */
  private readonly found = new Map<unknown, Difference>();

  constructor(
    private readonly projects: Sides<Project>,
    private readonly surface: Surface,
    private readonly tally: Tally,
    /** Whether a caller of both sides might pass an input, and whether declared types say so. */
    private readonly fitting: (history: History) => Fit,
  ) {
    const { ignoreKeys, tolerance } = projects.new.settings;
    this.standard = { ignoreKeys, tolerance, spokenFor: new Set() };
  }

  async play(given: Input[], isFresh: boolean): Promise<Trial[]> {
    const inputs = given.flatMap((input) => {
      const old = this.fitting(input.history) !== 'no' && this.surface.translated(input.history, 'new');
      return old ? { input, old } : [];
    });
    const [before, after] = await Promise.all([
      observe(
        this.projects.old,
        inputs.map(({ old }) => old),
        isFresh,
      ),
      observe(
        this.projects.new,
        inputs.map(({ input }) => input.history),
        isFresh,
      ),
    ]);
    for (const name of concatenated([...before, ...after].map(({ spokenFor = [] }) => spokenFor)))
      this.standard.spokenFor.add(name);
    return inputs.map(({ input: { history, origin } }, i) => {
      const sights = { old: before[i] as Sight, new: after[i] as Sight };
      const trial = { history, origin, sights, judgement: judge(history, sights, this.standard) };
      return differs(trial) && this.isMisuse(trial) ? { ...trial, judgement: 'unjudged' } : trial;
    });
  }

  get differences(): Difference[] {
    return [...this.found.values()];
  }

  /** Keeps one difference for each changed function or constant that is the cause of any. */
  async noteDifferences(trials: Trial[]): Promise<void> {
    const { found } = this;
    const causeOf = ({ history, sights }: Trial): Spot | undefined => this.tally.causeOf(history, sights.new.traits);
    const keyOf = (trial: Trial): unknown => causeOf(trial)?.change ?? JSON.stringify(subjectOf(trial.history));
    for (const [key, group] of groupBy(plainestFirst(trials.filter(differs)), keyOf)) {
      const confirmed = found.has(key) ? undefined : await this.confirmed(group);
      if (!confirmed) continue;
      const small = await this.shrunk(confirmed);
      if (!found.has(keyOf(small))) found.set(keyOf(small), { ...small, cause: causeOf(small) });
    }
  }

  /**
   * Whether a crash only shows that a guessed input is invalid: the old side fails on it, and either the new side fails
   * too or the input was made for the new side.
   */
  private isMisuse({ history, origin, sights, judgement: { isCrash, step } }: Trial<Mismatch>): boolean {
    if (!isCrash || this.fitting(history) === 'declared') return false;
    const hasFailed = ({ steps }: Sight): boolean =>
      !/^re(turns|solves)$/.test(steps.find(({ id }) => id === step.id)?.ending ?? '');
    return hasFailed(sights.old) && (hasFailed(sights.new) || origin === 'new');
  }

  /**
   * Finds an input that still differs in a new runtime. The plainest ones may have differed only through module state
   * that earlier inputs left, so longer ones are tried too.
   */
  private async confirmed(group: Trial<Mismatch>[]): Promise<Trial<Mismatch> | undefined> {
    const ending = group.filter(({ judgement }) => judgement.part !== 'end');
    const stride = Math.ceil(ending.length / MOST_CONFIRMED);
    const endless = group.filter(({ judgement }) => judgement.part === 'end').slice(0, 1);
    for (const some of [ending.slice(0, 3), ending.filter((_, i) => i % stride === 0), endless]) {
      const [first] = plainestFirst((await this.play(some, true)).filter(differs));
      if (first) return first;
    }
    return undefined;
  }

  /** A shared runtime is much quicker, and will do unless the modules keep something from one input to the next. */
  private async shrunk(found: Trial<Mismatch>): Promise<Trial<Mismatch>> {
    const small = await this.plainest(found, false);
    if (small === found) return found;
    return (await this.play([small], true)).find(differs) ?? this.plainest(found, true);
  }

  private async plainest(found: Trial<Mismatch>, isFresh: boolean): Promise<Trial<Mismatch>> {
    let best = found;
    for (let round = 0; round < MOST_SHRINKING_ROUNDS && best.judgement.part !== 'end'; round++) {
      const forms = plainerForms(best.history, best.judgement.step).map((history) => ({
        history,
        origin: best.origin,
      }));
      const isAsGood = (trial: Trial<Mismatch>): boolean => oddness(trial) <= oddness(best);
      const smaller = plainestFirst((await this.play(forms, isFresh)).filter(differs).filter(isAsGood))[0];
      if (!smaller) break;
      best = smaller;
    }
    return best;
  }
}
