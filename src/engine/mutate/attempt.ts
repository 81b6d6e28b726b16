import { runToEnd } from '../../pool/recover.js';
import { WHILE_LOADING, type Work } from '../../protocol/mutation.js';
import { isSourceFile } from '../../source/paths.js';
import type { SavedCall, SavedCase } from '../../store/records.js';
import type { Finding } from '../judge/verdict.js';
import type { Project } from '../project.js';
import { fitsInBatch, MOST_IN_A_BATCH, runBatch } from '../replay/batches.js';
import { judgeOutcome } from '../replay/replay-case.js';
import type { Judged } from '../replay/run-case.js';
import { type Baseline, failsCheck, isSuspect, judgeSuspects, type Reach, replayUnit, type Unit } from './survey.js';
import type { Seeded } from './targets.js';

/** What starting a case costs, in steps. */
const STEPS_OF_A_CASE = 10_000;
/** Each job of calls that are made alone has this many times as many as the one before. */
const GROWTH = 4;

/**
 * A loop is suspected of being endless only past both limits: far more turns than any loop made without the mutant, and
 * enough steps to take some milliseconds.
 */
function limitFor({ steps, turns }: Work): Work {
  return { steps: 20_000 + 2 * steps, turns: 1000 + 10 * turns };
}

/** One mutant, tried against the saved calls until one fails. */
export class Attempt {
  private readonly reach: Reach;
  /**
   * Inner calls that differ when made alone, by their lines in calls.jin. Judging them means replaying their callers,
   * which costs most and so comes last.
   */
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
    const units = this.cheapestFirst();
    for (const waiting = [...units]; waiting.length > 0; ) {
      const together = this.casesAtHead(waiting);
      if (together.length > 0) {
        const { isCaught, tried } = await this.tryTogether(together);
        if (isCaught) return true;
        waiting.splice(0, tried);
        continue;
      }
      const unit = waiting.shift() as Unit;
      for (const calls of this.partsOf(unit))
        if (await this.fails([unit], (project) => replayUnit(project, unit, calls))) return true;
    }
    if (units.length === 0 || this.suspects.size === 0) return false;
    return this.fails(this.baseline.units, async (project) => ({
      verdicts: await judgeSuspects(project, [...this.suspects.values()], this.baseline.trace),
      problems: [],
    }));
  }

  /** The first of the units, as far as they are cases that can go in one batch. */
  private casesAtHead(units: Unit[]): Unit[] {
    const fits = ({ case: saved, seesSwitches }: Unit): boolean =>
      !!saved && saved.file === units[0]?.case?.file && !seesSwitches && fitsInBatch(this.project, saved.record);
    const end = units.findIndex((unit, i) => i >= MOST_IN_A_BATCH || !fits(unit));
    return end === -1 ? [...units] : units.slice(0, end);
  }

  /** Runs cases up to the first that differs, and judges that one. Tells how many have been `tried`. */
  private async tryTogether(units: Unit[]): Promise<{ isCaught: boolean; tried: number }> {
    const subjects = units.map(({ case: saved, calls }) => ({ saved: saved as SavedCase, calls }));
    const members = subjects.map(({ saved, calls }) => ({ home: saved.file, line: saved.line, calls }));
    const terms = { shares: true, stopsAtDifference: true };
    let tried = units.length;
    const isCaught = await this.fails(units, async (project) => {
      const outcomes = await runBatch(project, members, terms);
      const first = outcomes.findIndex(({ report }) => report !== null);
      tried = first + 1 || units.length;
      const subject = subjects[first];
      return subject
        ? judgeOutcome(project, subject, outcomes[first], { shares: true })
        : { verdicts: [], problems: [] };
    });
    return { isCaught, tried };
  }

  private mayReachUnseen(unit: Unit): boolean {
    return (unit.seesSwitches || this.mutant.dropsImport) && unit.files.includes(this.mutant.file);
  }

  private cheapestFirst(): Unit[] {
    const costOf = (unit: Unit): number => {
      if (unit.seesSwitches) return Number.MAX_VALUE;
      return unit.case ? STEPS_OF_A_CASE + unit.work.steps : (unit.steps[this.positionsIn(unit)[0] ?? 0] ?? 0);
    };
    return this.baseline.units
      .filter((unit) => this.reach.has(unit) || this.mayReachUnseen(unit))
      .map((unit) => ({ unit, cost: costOf(unit) }))
      .sort((a, b) => a.cost - b.cost)
      .map(({ unit }) => unit);
  }

  /** The positions of the calls that reach the mutant, cheapest first. */
  private positionsIn(unit: Unit): number[] {
    const { calls, steps } = unit;
    const seen = this.reach.get(unit);
    const positions = !seen || seen.has(WHILE_LOADING) || this.mayReachUnseen(unit) ? calls.keys() : seen;
    return [...positions].sort((a, b) => (steps[a] ?? 0) - (steps[b] ?? 0) || a - b);
  }

  /** The calls of each job in turn. */
  private *partsOf(unit: Unit): Generator<SavedCall[]> {
    const { calls, files } = unit;
    if (unit.case) return yield calls;
    const positions = this.positionsIn(unit);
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

  /** Runs `replay`, which stays within `units`, with the mutant in place. */
  private async fails(
    units: Unit[],
    replay: (project: Project) => Promise<Judged<Finding>>,
    isEdited = this.mutant.needsCopy || units.some((unit) => unit.seesSwitches),
  ): Promise<boolean> {
    const { project } = this;
    const most = (measure: keyof Work): number => units.reduce((max, { work }) => Math.max(max, work[measure]), 0);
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
    // The switches slow the code down, so they may have caused the time-out. The mutant is tried again as a plain edit.
    if (isLate && !isEdited) return this.fails(units, replay, true);
    for (const finding of verdicts) {
      if (isSuspect(finding)) this.suspects.set(finding.saved.line, finding);
      else if (finding.saved) this.suspects.delete(finding.saved.line);
    }
    return problems.length > 0 || verdicts.some((finding) => failsCheck(project, finding));
  }
}
