// Turns many candidates into the few records that are saved. Each chosen one is finished: played in a new runtime and
// written as records. One that fails there frees its bytes for the next round of choosing.

import type { Fault } from '../../protocol/guest.js';
import type { Misfit, PlayOrder, Questions } from '../../protocol/play.js';
import type { History } from '../../steps/history.js';
import { type Saved, SavedCall } from '../../store/records.js';
import { showsNothing } from '../judge/facts.js';
import type { Project } from '../project.js';
import { type Candidate, candidateOf, isAlone } from './candidate.js';
import { choose, type Guarded } from './choose.js';
import { bytesOfRecords } from './guarded.js';
import { playApart, type Result, subjectOf } from './play.js';
import { writeAlone } from './write-alone.js';
import { type Unwritten, writeCase } from './write-case.js';

/** How often candidates are chosen anew, after some of the chosen have failed or turned out larger. */
const MOST_ROUNDS = 5;
const FINISHED_PER_JOB = 10;
const SAMPLE = 20;

export interface Keeping<Origin> {
  /** The name of the case that everything is saved under, so that `--name` can select it. */
  name: string;
  questions: Questions;
  guarded: Guarded;
  /** Set where a search has picked the candidates already, so that each is kept if there is room. */
  arePicked?: boolean;
  /** For each candidate, the earlier steps that may have set module state which it needs, such as `setLocale('de')`. */
  preludesOf(candidates: Candidate<Origin>[]): (History | undefined)[];
  /** Whether the records are free of secrets. */
  isSafe(saved: Saved[], candidate: Candidate<Origin>): boolean;
  lost(candidate: Candidate<Origin>, why: Misfit<Fault> | Unwritten | 'budget'): void;
}

class Keeper<Origin> {
  private readonly finished = new Map<Candidate<Origin>, Saved[]>();
  private readonly failed = new Set<Candidate<Origin>>();
  private readonly callerReads: Set<string>;
  /**
   * The functions that throw for some input. For a check such as `assertValid(x)`, a call that returns nothing is still
   * worth saving.
   */
  private readonly refusing: Set<string>;

  constructor(
    private readonly project: Project,
    private readonly candidates: Candidate<Origin>[],
    private readonly keeping: Keeping<Origin>,
  ) {
    this.callerReads = new Set(keeping.questions.fields);
    this.refusing = new Set(
      candidates.flatMap(({ calls }) => calls.filter(({ kind }) => /^(throws|rejects)/.test(kind)).map(({ fn }) => fn)),
    );
  }

  async keep(): Promise<Saved[]> {
    const { candidates, keeping, finished, failed } = this;
    const choice = (among: Candidate<Origin>[]): Candidate<Origin>[] =>
      choose(among, keeping.guarded, this.project.settings.recordBytes, keeping.arePicked);
    if (keeping.arePicked) await this.learnSizes(choice(candidates));
    for (let round = 0; round < MOST_ROUNDS; round++) {
      const untried = choice(candidates.filter((each) => !failed.has(each))).filter((each) => !finished.has(each));
      if (untried.length === 0) break;
      await this.finishCases(await this.finishAlone(untried));
    }
    const chosen = new Set(choice([...finished.keys()]));
    for (const candidate of candidates)
      if (!chosen.has(candidate) && !failed.has(candidate)) keeping.lost(candidate, 'budget');
    return [...chosen].flatMap((candidate) => finished.get(candidate) ?? []);
  }

  /**
   * Finishing adds calls to a case that show its objects' state, so it outgrows its estimate. This measures the growth
   * on a sample and corrects the other estimates, so that few cases are finished and then dropped for their size.
   */
  private async learnSizes(chosen: Candidate<Origin>[]): Promise<void> {
    const cases = chosen.filter(({ history }) => !isAlone(history));
    if (cases.length < 3 * SAMPLE) return;
    const sample = cases.filter((_, i) => i % Math.floor(cases.length / SAMPLE) === 0);
    const total = (): number => sample.reduce((sum, { bytes }) => sum + bytes, 0);
    const estimate = total();
    await this.finishCases(await this.finishAlone(sample));
    const growth = total() / estimate;
    for (const each of this.candidates)
      if (!isAlone(each.history) && !this.finished.has(each)) each.bytes = Math.round(each.bytes * growth);
  }

  private take(candidate: Candidate<Origin>, saved: Saved[]): void {
    candidate.bytes = bytesOfRecords(saved);
    if (this.keeping.isSafe(saved, candidate)) this.finished.set(candidate, saved);
    else this.failed.add(candidate);
  }

  private fail(candidate: Candidate<Origin>, why: Misfit<Fault> | Unwritten): void {
    this.failed.add(candidate);
    this.keeping.lost(candidate, why);
  }

  /** Finishes the candidates that can be saved as one call without a case, and gives the rest. */
  private async finishAlone(untried: Candidate<Origin>[]): Promise<Candidate<Origin>[]> {
    const alone = untried.filter(({ history }) => isAlone({ ...history, globals: undefined }));
    const records = await writeAlone(this.project, alone, this.keeping.name);
    for (const [candidate, record] of records) {
      const isSilent = showsNothing(record) && !this.refusing.has(candidate.calls[0]?.fn ?? '');
      if (isSilent) this.failSilent(candidate);
      else this.take(candidate, [SavedCall.from(record)]);
    }
    const rest = untried.filter((each) => !records.has(each));
    const isInternal = ({ history }: Candidate<Origin>): boolean => history.steps[0]?.target?.$ === 'internal';
    for (const candidate of rest.filter(isInternal)) this.fail(candidate, { differs: 'result' });
    return rest.filter((each) => !isInternal(each));
  }

  /**
   * Drops a call that shows no result, with the function's other calls that take the same branches and so would show
   * none.
   */
  private failSilent({ calls: [call] }: Candidate<Origin>): void {
    for (const other of this.candidates) {
      const [first, second] = other.calls;
      const isAlike = !second && first?.fn === call?.fn && first?.path === call?.path && first?.kind === call?.kind;
      if (isAlike && !first?.step.seen?.args && isAlone(other.history) && !this.finished.has(other))
        this.fail(other, { isSilent: true });
    }
  }

  private async finishCases(untried: Candidate<Origin>[]): Promise<void> {
    const { project, keeping } = this;
    const finish = (group: Candidate<Origin>[], preludes: (History | undefined)[] = []): Promise<Result[]> => {
      const orders = group.map(
        ({ history }, i): PlayOrder => ({ ...subjectOf(history), task: 'finish', history, prelude: preludes[i] }),
      );
      return playApart(project, orders, FINISHED_PER_JOB, keeping.questions);
    };
    const results = new Map((await finish(untried)).map((result, i) => [untried[i] as Candidate<Origin>, result]));
    const unfit = untried.filter((each) => !results.get(each)?.history);
    const preludes = keeping.preludesOf(unfit).map((prelude) => prelude ?? { steps: [], stubs: {} });
    for (const [i, result] of (await finish(unfit, preludes)).entries())
      if (result.history) results.set(unfit[i] as Candidate<Origin>, result);
    await Promise.all([...results].map(([candidate, result]) => this.write(candidate, result)));
  }

  private async write(candidate: Candidate<Origin>, result: Result): Promise<void> {
    const { history, steps, misfit } = result;
    if (!history) return this.fail(candidate, misfit ?? { differs: 'result' });
    const saved = await writeCase(this.project, history, result, this.keeping.name, this.callerReads);
    if (!Array.isArray(saved)) return this.fail(candidate, saved);
    candidate.calls = candidateOf(history, steps, candidate.text, true, undefined).calls;
    this.take(candidate, saved);
  }
}

export function keepFew<Origin>(
  project: Project,
  candidates: Candidate<Origin>[],
  keeping: Keeping<Origin>,
): Promise<Saved[]> {
  return new Keeper(project, candidates, keeping).keep();
}
