import { runToEnd } from '../../pool/recover.js';
import { WHILE_LOADING, type Work } from '../../protocol/mutation.js';
import { isSourceFile } from '../../source/paths.js';
import type { SavedCall } from '../../store/records.js';
import type { Finding } from '../judge/verdict.js';
import type { Project } from '../project.js';
import type { Judged } from '../replay/run-case.js';
import { type Baseline, type Batch, failsCheck, isSuspect, judgeSuspects, type Reach, replayBatch } from './survey.js';
import type { Seeded } from './targets.js';

/** What starting a case costs, in steps. */
const STEPS_OF_A_CASE = 10_000;
/** Each job of calls that are made alone has this many times as many as the one before. */
const GROWTH = 4;

/** A loop is suspected of being endless once it has both turned far more often than any did, and used up some milliseconds. */
function limitFor({ steps, turns }: Work): Work {
  return { steps: 100_000 + 2 * steps, turns: 1000 + 10 * turns };
}

/** One mutant, tried against the saved calls until one fails. */
export class Attempt {
  private readonly reach: Reach;
  /** By their lines. Asking their callers costs most, and so comes last. */
  private readonly suspects: Map<string, Finding>;

  constructor(
    private readonly project: Project,
    private readonly baseline: Baseline,
    private readonly mutant: Seeded,
  ) {
    this.reach = baseline.reaches.get(mutant.file)?.get(mutant.index) ?? new Map();
    this.suspects = new Map(baseline.suspects.map((each) => [each.saved.line, each]));
  }

  get isReached(): boolean {
    return this.reach.size > 0;
  }

  /** Whether `check` would fail with the mutant in the source. */
  async isCaught(): Promise<boolean> {
    const batches = this.cheapestFirst();
    for (const batch of batches) {
      for (const calls of this.partsOf(batch))
        if (await this.fails([batch], (project) => replayBatch(project, batch, calls))) return true;
    }
    if (batches.length === 0 || this.suspects.size === 0) return false;
    return this.fails(this.baseline.batches, async (project) => ({
      verdicts: await judgeSuspects(project, [...this.suspects.values()], this.baseline.trace),
      problems: [],
    }));
  }

  private mayReachUnseen(batch: Batch): boolean {
    return (batch.seesSwitches || this.mutant.dropsImport) && batch.files.includes(this.mutant.file);
  }

  private cheapestFirst(): Batch[] {
    const costOf = (batch: Batch): number => {
      if (batch.seesSwitches) return Number.MAX_VALUE;
      return batch.case ? STEPS_OF_A_CASE + batch.work.steps : (batch.steps[this.positionsIn(batch)[0] ?? 0] ?? 0);
    };
    return this.baseline.batches
      .filter((batch) => this.reach.has(batch) || this.mayReachUnseen(batch))
      .map((batch) => ({ batch, cost: costOf(batch) }))
      .sort((a, b) => a.cost - b.cost)
      .map(({ batch }) => batch);
  }

  /** The positions of the calls that reach the mutant, cheapest first. */
  private positionsIn(batch: Batch): number[] {
    const { calls, steps } = batch;
    const seen = this.reach.get(batch);
    const positions = !seen || seen.has(WHILE_LOADING) || this.mayReachUnseen(batch) ? calls.keys() : seen;
    return [...positions].sort((a, b) => (steps[a] ?? 0) - (steps[b] ?? 0) || a - b);
  }

  /** The calls of each job in turn. */
  private *partsOf(batch: Batch): Generator<SavedCall[]> {
    const { calls, files } = batch;
    if (batch.case) return yield calls;
    const positions = this.positionsIn(batch);
    const areIndependent = files.every((file) => !isSourceFile(file) || this.project.sources.info(file)?.keepsNoData);
    if (areIndependent) {
      for (let from = 0; from < positions.length; from = from * GROWTH + 1)
        yield positions.slice(from, from * GROWTH + 1).map((position) => calls[position] as SavedCall);
      return;
    }
    // `check` makes these calls in one runtime, where each finds what those before it have left.
    positions.sort((a, b) => a - b);
    for (let count = 1; count <= positions.length; count *= GROWTH) {
      const end = (positions[count - 1] as number) + 1;
      if (end < calls.length) yield calls.slice(0, end);
    }
    yield calls;
  }

  /** Runs `replay`, which stays within `batches`, with the mutant in place. */
  private async fails(
    batches: Batch[],
    replay: (project: Project) => Promise<Judged<Finding>>,
    isEdited = this.mutant.needsCopy || batches.some((batch) => batch.seesSwitches),
  ): Promise<boolean> {
    const { project } = this;
    const most = (measure: keyof Work): number => batches.reduce((max, { work }) => Math.max(max, work[measure]), 0);
    const mutation = {
      kind: isEdited ? 'edited' : 'switched',
      mutant: { file: this.mutant.file, index: this.mutant.index },
      limit: limitFor({ steps: most('steps'), turns: most('turns') }),
    } as const;
    let isLate = false;
    const { verdicts, problems } = await replay(
      project.runningBy(async (job) => {
        const result = await runToEnd((each) => project.pool.run(each), { ...job, mutation });
        isLate ||= !!result.isLate;
        return result;
      }),
    );
    // Switches take time of their own, which the edit would have had to spare.
    if (isLate && !isEdited) return this.fails(batches, replay, true);
    for (const finding of verdicts) {
      if (isSuspect(finding)) this.suspects.set(finding.saved.line, finding);
      else if (finding.saved) this.suspects.delete(finding.saved.line);
    }
    return problems.length > 0 || verdicts.some((finding) => failsCheck(project, finding));
  }
}
