// Plays each recorded history in the sandbox, a batch at a time. To bound memory, it keeps only the candidates that may
// still be chosen.

import { chunksOf, getOrCreate } from '../../collections.js';
import type { PlayOrder } from '../../protocol/play.js';
import { hashOf } from '../../protocol/traits.js';
import {
  fittingSteps,
  type History,
  idsUnder,
  isCall,
  joined,
  memberOf,
  type Step,
  stepsUnder,
  withSteps,
} from '../../steps/history.js';
import { hasBlank } from '../../steps/sketch.js';
import { asTagged, type Value } from '../../values/value.js';
import { type Candidate, candidateOf, textOf } from '../choose/candidate.js';
import { choose, type Guarded } from '../choose/choose.js';
import { play, type Result, subjectOf } from '../choose/play.js';
import { shortened } from '../choose/shorten.js';
import type { Project } from '../project.js';
import type { Secrets } from '../secrets/secrets.js';
import { Assembly, type AssemblyScene, type Sighted } from './assemble.js';
import { linesOf } from './harvest.js';
import type { Losses } from './left-out.js';
import { NumberSet } from './number-set.js';

/** Where a history stands in the harvest. */
export interface Origin {
  log: string;
  firstId: number;
}

export interface SurveyScene extends AssemblyScene {
  project: Project;
  secrets: Secrets;
  losses: Losses;
  guarded: Guarded;
  /** Hears of each history that doesn't repeat, which may be for lack of the outside world. */
  onMisfit(log: string, sighted: Sighted): void;
  /** Whether `--name` selects a history. */
  selects(sighted: Sighted): boolean;
}

/**
 * In characters of the candidates' texts. Past this, the pool is cut to what `choose` picks with GENEROSITY times the
 * real budget.
 */
const MOST_HELD = 4 * 1024 * 1024;
const GENEROSITY = 3;
const JOBS_AT_ONCE = 2;
/** In histories. A sandbox's memory grows with the largest job that it has had. */
const MOST_IN_A_JOB = 3000;
const PRELUDE_STEPS = { setting: 150, latest: 50 };
const MOST_ASKED = 200;

/**
 * Whether it is a setting: a lone call that gives no data back, such as `setLocale('de')`, and so is there to change
 * module state.
 */
function isSetting({ history, inner }: Sighted): boolean {
  const gives = ({ seen }: Step): boolean => !!seen && !/^(undefined|blank)$/.test(`${asTagged(seen.value)?.$}`);
  return (
    !inner &&
    history.steps.length === 1 &&
    history.steps.every((step) => step.op !== 'new' && !gives(step) && !step.seen?.args && !step.gives)
  );
}

function valuesOf(step: Step): Value[] {
  const answers = (step.turns ?? []).map(({ args, answer }) => [args, 'value' in answer ? answer.value : null]);
  return [
    ...stepsUnder(step).map(({ self = null, args, seen }) => [self, args, seen?.value ?? null, seen?.args ?? null]),
    answers,
  ];
}

/** The latest histories of a list that have no more than so many steps together. */
function latest(histories: History[], most: number): History[] {
  let steps = histories.reduce((sum, history) => sum + history.steps.length, 0);
  let from = 0;
  while (steps > most) steps -= histories[from++]?.steps.length ?? 0;
  return histories.slice(from);
}

function withSettingsOf(sighted: Sighted[], earlier: History[]): History[] {
  return latest([...earlier, ...sighted.filter(isSetting).map(({ history }) => history)], PRELUDE_STEPS.setting);
}

export class Survey {
  /** How many distinct calls were seen, and how many of those hold a secret. */
  readonly counts = { seen: 0, secret: 0 };
  /** The getters, and the methods without arguments, that answered with data. */
  readonly members = new Map<string, [Step['op'], string]>();
  private pool: Candidate<Origin>[] = [];
  private held = 0;
  private readonly known = new NumberSet();

  constructor(private readonly scene: SurveyScene) {}

  async candidatesIn(logs: string[]): Promise<Candidate<Origin>[]> {
    const jobs: Promise<[Sighted[], Origin['log'], Result[]]>[] = [];
    for (const log of logs) {
      let [load, settings] = [0, [] as History[]];
      for (const batch of new Assembly(this.scene).batches(linesOf(log))) {
        if (batch[0] && batch[0].load !== load) [load, settings] = [batch[0].load, []];
        const wanted = batch.flatMap((sighted) => this.admitted(sighted) ?? []);
        if (wanted.length > 0) jobs.push(this.played(wanted, settings).then(([some, results]) => [some, log, results]));
        settings = withSettingsOf(wanted, settings);
        if (jobs.length >= JOBS_AT_ONCE) await this.gather(...(await (jobs.shift() as (typeof jobs)[number])));
      }
    }
    for (const job of jobs) await this.gather(...(await job));
    return this.shortenedPool();
  }

  /** A step that repeats runs all that its inner calls do, so only the inner calls of other steps are played. */
  private async played(wanted: Sighted[], settings: History[]): Promise<[Sighted[], Result[]]> {
    const resultsOf = async (some: Sighted[]): Promise<Result[]> => {
      const results: Result[] = [];
      // Each job starts with newly loaded modules, so the settings from earlier jobs are played again first.
      let before = settings;
      for (const part of chunksOf(some, MOST_IN_A_JOB)) {
        const orders = [...before, ...part.map(({ history }) => history)].map(
          (history): PlayOrder => ({ ...subjectOf(history), task: 'survey', history }),
        );
        results.push(...(await play(this.scene.project, orders)).slice(before.length));
        before = withSettingsOf(part, before);
      }
      return results;
    };
    const outer = wanted.filter(({ inner }) => inner?.under === undefined);
    const results = await resultsOf(outer);
    const repeating = new Set(
      outer.flatMap(({ history }, i) => fittingSteps(history, (results[i] as Result).steps).flatMap(idsUnder)),
    );
    const inner = wanted.filter(({ inner }) => inner?.under !== undefined && !repeating.has(inner.under));
    return [
      [...outer, ...inner],
      [...results, ...(await resultsOf(inner))],
    ];
  }

  /** For each origin, the steps before it that may have left something in its modules. The log is read again for them. */
  preludesOf(origins: Origin[]): (History | undefined)[] {
    const preludes = new Map<Origin, History>();
    for (const log of new Set(origins.map((origin) => origin.log))) {
      const waiting = origins.filter((origin) => origin.log === log);
      let [load, settings, others] = [0, [] as History[], [] as History[]];
      for (const batch of new Assembly(this.scene).batches(linesOf(log))) {
        for (const sighted of batch.filter(({ inner }) => !inner)) {
          if (sighted.load !== load) [load, settings, others] = [sighted.load, [], []];
          const history = this.withoutSecrets(sighted);
          for (const origin of waiting)
            if (origin.firstId === sighted.history.steps[0]?.id) preludes.set(origin, joined([...settings, ...others]));
          if (isSetting(sighted)) settings = latest([...settings, history], PRELUDE_STEPS.setting);
          else others = latest([...others, history], PRELUDE_STEPS.latest);
        }
      }
    }
    return origins.map((origin) => preludes.get(origin));
  }

  private withoutSecrets({ history }: Sighted): History {
    const { secrets } = this.scene;
    const steps = history.steps.filter((step) => !secrets.findIn(valuesOf(step)));
    const globals = history.globals && !secrets.findIn(history.globals) ? history.globals : undefined;
    return steps.length === history.steps.length && globals === history.globals
      ? history
      : withSteps({ ...history, globals }, steps);
  }

  /**
   * Leaves out a history that was seen before, and the steps that hold a secret. A repeated setting is still played,
   * since later histories may depend on it.
   */
  private admitted(sighted: Sighted): (Sighted & { isRepeated?: boolean }) | undefined {
    const { losses, selects } = this.scene;
    const text = textOf(sighted.history);
    if (!text) {
      for (const site of sighted.sites.values()) losses.noteLive(site, { reason: 'inputs' });
      return undefined;
    }
    // Two numbers of 26 bits each make a clash unlikely among millions.
    const key = (hashOf(`${sighted.inner?.isOuter}${text}`) >>> 6) * 2 ** 26 + (hashOf(`${text}.${text.length}`) >>> 6);
    const isRepeated = !this.known.add(key) || !selects(sighted);
    if (isRepeated && !isSetting(sighted)) return undefined;
    const history = this.withoutSecrets(sighted);
    if (!isRepeated) {
      const [all, safe] = [sighted.history, history].map(({ steps }) => steps.filter(isCall)) as [Step[], Step[]];
      this.counts.seen += sighted.history.steps.reduce((sum, { turns = [] }) => sum + turns.length, all.length);
      this.counts.secret += all.length - safe.length;
      for (const { id } of all.length > safe.length ? all.filter((step) => !safe.includes(step)) : [])
        losses.noteLive(sighted.sites.get(id), { reason: 'secret' });
    }
    return history.steps.length > 0 ? { ...sighted, history, isRepeated } : undefined;
  }

  private async gather(batch: (Sighted & { isRepeated?: boolean })[], log: string, results: Result[]): Promise<void> {
    for (const [i, sighted] of batch.entries()) {
      const { steps, misfit } = results[i] as Result;
      if (sighted.isRepeated) continue;
      const whole = sighted.history;
      if (misfit) {
        this.scene.losses.noteMisfit(whole, misfit, steps, sighted.sites);
        this.scene.onMisfit(log, sighted);
      }
      const history = misfit ? withSteps(whole, fittingSteps(whole, steps)) : whole;
      const text = history.steps.some(isCall) ? textOf(history) : undefined;
      const target = history.steps[0]?.target;
      // A name may lead to another function than the one that was recorded under it.
      if (!text || (target?.$ === 'internal' && steps[0]?.label?.fn !== target.fn)) continue;
      const origin = { log, firstId: whole.steps[0]?.id ?? 0 };
      this.pool.push(candidateOf(history, steps, text, sighted.inner?.isOuter ?? true, origin));
      this.held += text.length + 200;
      for (const step of history.steps) this.noteQuestion(step);
    }
    if (this.held < MOST_HELD) return;
    const { project, guarded } = this.scene;
    const all = await this.shortenedPool();
    this.pool = choose(all, guarded, GENEROSITY * project.settings.recordBytes);
    const kept = new Set(this.pool);
    for (const candidate of all)
      if (!kept.has(candidate)) this.scene.losses.noteCandidate(candidate, { reason: 'budget' });
    this.held = 0;
  }

  private shortenedPool(): Promise<Candidate<Origin>[]> {
    const { project, guarded, losses } = this.scene;
    return shortened(project, this.pool, guarded.traits, (candidate) =>
      losses.noteCandidate(candidate, { reason: 'long' }),
    );
  }

  private noteQuestion(step: Step): void {
    const { op, args, seen, target, turns, awaits } = step;
    const key = memberOf(step);
    const answers = seen?.ending === 'returns' && !hasBlank(seen.value) && asTagged(seen.value)?.$ !== 'undefined';
    const isAsked = (op === 'get' || op === 'call') && args.length === 0 && target?.$ === 'made' && !turns && !awaits;
    if (key && answers && isAsked && this.members.size < MOST_ASKED)
      getOrCreate(this.members, `${op} ${key}`, () => [op, key]);
  }
}
