// Replays everything without a fault: once as `check` does, and once to learn which calls reach which mutants.

import { getOrCreate, groupBy } from '../../collections.js';
import { JinstaError, placeOf } from '../../problem.js';
import type { Survey, Work } from '../../protocol/mutation.js';
import type { SavedCall, SavedCase } from '../../store/records.js';
import { functionKey } from '../../values/call.js';
import { labelOf } from '../../values/function-path.js';
import { counted, some } from '../../words.js';
import { showsNothing } from '../judge/facts.js';
import { type Finding, fails, type Suspect } from '../judge/verdict.js';
import { replayWithMoves } from '../match/find-moves.js';
import type { Project } from '../project.js';
import { askCallers } from '../replay/callers.js';
import { replayAlone } from '../replay/replay.js';
import { replayByItself } from '../replay/replay-case.js';
import type { Judged } from '../replay/run-case.js';
import { Trace } from '../replay/trace.js';

/** What `check` replays in one go: a case, or one file's calls that are made alone. */
export interface Unit {
  calls: SavedCall[];
  case: SavedCase | undefined;
  /** The project's files that it may load. */
  files: string[];
  /** Without a fault: the most that one call did, and the steps of each. */
  work: Work;
  steps: number[];
  /**
   * Whether the switches alone change what it gives, as where it reads a function's text or a stack's line numbers.
   * It then runs on a copy for each mutant, and is taken to reach all in the files that it loads.
   */
  seesSwitches: boolean;
}

/** The positions of those of a unit's calls that reach a mutant. */
export type Reach = Map<Unit, Set<number>>;

export interface Baseline {
  units: Unit[];
  /** By file and index. */
  reaches: Map<string, Map<number, Reach>>;
  /**
   * The inner calls that differ when made alone even without a mutant, and that pass once their callers are replayed.
   */
  suspects: Suspect[];
  trace: Trace;
}

export const isSuspect = (finding: Finding): finding is Suspect => finding.status === 'suspect';

/** Whether `check` exits with 1 for this call. */
export function failsCheck({ settings }: Project, finding: Finding): boolean {
  return !isSuspect(finding) && (fails(finding) || (settings.inside === 'fail' && finding.status === 'inside'));
}

export async function replayUnit(
  project: Project,
  unit: Pick<Unit, 'case'>,
  calls: SavedCall[],
): Promise<Judged<Finding>> {
  if (unit.case) return replayByItself(project, { saved: unit.case, calls }, { shares: true });
  return { verdicts: (await replayAlone(project, calls)).verdicts, problems: [] };
}

export function judgeSuspects(project: Project, suspects: Finding[], { needs }: Trace): Promise<Finding[]> {
  const mayReach = (home: string, files: Set<string>): boolean =>
    !!needs.get(home)?.files.some((file) => files.has(file));
  return askCallers(project, project.workingStore.store, suspects, mayReach);
}

/** Throws a JinstaError if any call fails, since that one would catch every fault. */
async function replayUnchanged(project: Project, trace: Trace): Promise<Finding[]> {
  const { verdicts, problems } = await replayWithMoves(project, project.workingStore.store.calls(), trace, []);
  const failing = (await judgeSuspects(project, verdicts, trace)).filter((each) => failsCheck(project, each));
  if (failing.length + problems.length === 0) return verdicts;
  const names = new Set([...failing.map((each) => `${labelOf(each.fn)} (${placeOf(each)})`), ...problems.map(placeOf)]);
  const count = failing.length + problems.length;
  throw new JinstaError(
    `${counted(count, 'saved call')} already ${count === 1 ? 'fails' : 'fail'}, so no fault can be told from the code as it is: ${some([...names], 8)}. \`jinsta check\` shows why.`,
  );
}

/**
 * The calls of a case that can fail `check`. Recording inner calls is most of a case's cost, and by rules/inner.ts an
 * inner call fails by itself only if its function is exported or a direct call shows nothing. The rest are left out.
 */
function decisive(calls: SavedCall[], verdicts: Finding[]): SavedCall[] {
  const made = verdicts[0]?.match?.report.calls ?? [];
  if (made.some((call) => call.faked || (call.kind === 'direct' && showsNothing(call)))) return calls;
  const unexported = new Set(made.filter(({ exported }) => !exported).map(functionKey));
  return calls.filter((call) => call.kind !== 'inner' || !unexported.has(functionKey(call)));
}

export async function survey(project: Project): Promise<Baseline> {
  const trace = new Trace();
  const findings = await replayUnchanged(project, trace);
  const statuses = new Map(findings.map(({ saved, status }) => [saved?.line, status]));
  const { store } = project.workingStore;
  const reaches: Baseline['reaches'] = new Map();
  let jobs = 0;

  const surveyUnit = async (calls: SavedCall[]): Promise<Unit> => {
    const first = calls[0] as SavedCall;
    const unit: Unit = {
      calls,
      case: first.via ? store.case(first.via) : undefined,
      files: trace.needs.get(store.homeOf(first))?.files ?? [],
      work: { steps: 0, turns: 0 },
      steps: [],
      seesSwitches: false,
    };
    const note = ({ reached, work, steps }: Survey): void => {
      unit.steps = steps;
      unit.work = { steps: Math.max(unit.work.steps, work.steps), turns: Math.max(unit.work.turns, work.turns) };
      for (const { file, index, by } of reached) {
        const reach = getOrCreate(
          getOrCreate(reaches, file, () => new Map()),
          index,
          (): Reach => new Map(),
        );
        for (const position of by) getOrCreate(reach, unit, () => new Set()).add(position);
      }
    };
    const surveying = project.runningBy(async (job) => {
      const result = await project.run({ ...job, mutation: { kind: 'survey', job: ++jobs } });
      if (result.survey) note(result.survey);
      return result;
    });
    const { verdicts, problems } = await replayUnit(surveying, unit, calls);
    unit.seesSwitches =
      problems.length > 0 || verdicts.some(({ saved, status }) => statuses.get(saved?.line) !== status);
    if (unit.case && !unit.seesSwitches && project.settings.inside !== 'fail') unit.calls = decisive(calls, verdicts);
    return unit;
  };

  const groups = groupBy(store.calls(), ({ via, file }) => (via ? `\n${via}` : file));
  const units = await Promise.all([...groups.values()].map(surveyUnit));
  return { units, reaches, suspects: findings.filter(isSuspect), trace };
}
