import { byCodeUnit } from '../collections.js';
import type { Settings } from '../options.js';
import type { Problem } from '../problem.js';
import type { Probe } from '../protocol/probes.js';
import type { Block } from '../results.js';
import { joinEdits } from '../store/edit.js';
import { caseId, SavedCase } from '../store/records.js';
import { keyOf, keyWithResult } from '../values/call.js';
import { pathOf, REQUEST_FN } from '../values/function-path.js';
import { causesOf } from './explain/causes.js';
import {
  leftOutNotes,
  outdatedNote,
  partlySavedNote,
  probeNotes,
  recordAnew,
  storedEarlierNote,
  unsetNote,
  warningNotes,
} from './explain/notes.js';
import { repeatsAmong } from './explain/repeats.js';
import { type JudgedProbe, judgeProbe } from './judge/judge-probe.js';
import type { BlockProblem, Run, Verdict } from './judge/verdict.js';
import { replayWithMoves } from './match/find-moves.js';
import type { Plan } from './plan/selection.js';
import type { Project } from './project.js';
import { askCallers } from './replay/callers.js';
import { replayContested, runProbe } from './replay/probe.js';
import { Trace } from './replay/trace.js';
import { planSave, type Saving } from './save/plan-save.js';

/** From this many on, starting another sandbox process pays. */
const LEAST_PROBES_TO_WIDEN = 50;

/** A run, and all that deciding what to write needs. Making one writes nothing. */
export interface Pass {
  run: Run;
  probes: JudgedProbe[];
  /** What each `$save` would add. */
  savings: Map<JudgedProbe, Saving>;
  trace: Trace;
}

export function emptyRun(project: Project): Run {
  return {
    root: project.root,
    repository: project.files.gitRules.repository,
    trigger: [],
    files: [],
    verdicts: [],
    causes: new Map(),
    repeats: new Set(),
    refusesInside: project.settings.inside === 'fail',
    problems: [],
    notes: [],
    output: [],
    saved: 0,
    criteria: project.criteria,
  };
}

const isSave = ({ mode }: Probe): boolean => mode === 'save';

/** Equal calls are one record, and one line, whichever probes made them. */
function probeVerdicts(probes: JudgedProbe[]): Verdict[] {
  const distinct = new Map<string, Verdict>();
  for (const { verdicts, faulted } of probes) {
    for (const [call, verdict] of verdicts) {
      const key = keyWithResult(call) + verdict.status;
      if (!distinct.has(key) || (verdict.kind === 'direct' && distinct.get(key)?.kind !== 'direct'))
        distinct.set(key, verdict);
    }
    for (const verdict of faulted)
      distinct.set(JSON.stringify([keyOf(verdict.current as Required<Verdict>['current']), verdict.problem]), verdict);
  }
  return [...distinct.values()];
}

/** Each problem once, and only if no call's verdict carries it already. */
function distinctProblems(verdicts: Verdict[], problems: Record<Block, Problem[]>): BlockProblem[] {
  const seen = new Set(verdicts.filter(({ problem }) => problem).map(({ problem }) => JSON.stringify(problem)));
  const isNew = (problem: Problem): boolean => seen.size < seen.add(JSON.stringify(problem)).size;
  return (['replay', 'probe'] as const).flatMap((block) =>
    problems[block].filter(isNew).map((problem) => ({ block, problem })),
  );
}

/** Whether a `$save` shows calls as new that its problem has kept out of calls.jin. */
function isHeldBack([{ problems, faulted, verdicts }, { count }]: [JudgedProbe, Saving]): boolean {
  return (
    problems.length + faulted.length > 0 &&
    [...verdicts.values()].filter(({ status }) => status === 'new').length > count
  );
}

function notesOn(judged: JudgedProbe, saving: Saving | undefined, settings: Settings): string[] {
  const { probe, report, stored } = judged;
  const testsOtherFiles = !report.calls.some(
    ({ file, fn }) => file === probe.file && (fn === REQUEST_FN || !pathOf(fn).isInProbe),
  );
  const savesCase = saving?.edit.add.some((saved) => saved instanceof SavedCase) ?? false;
  return [
    ...(stored?.more ? [storedEarlierNote(probe)] : []),

    ...leftOutNotes(probe, report.leftOut, settings),
    ...probeNotes(probe, report, probe.besideOtherCode && testsOtherFiles && savesCase),
  ];
}

/** Replays the plan's calls, runs its probes, and works out what its `$save`s would add. */
export async function makePass(project: Project, plan: Plan): Promise<Pass> {
  const [trace, run] = [new Trace(), emptyRun(project)];
  if (plan.probes.length >= LEAST_PROBES_TO_WIDEN) project.pool.widen();
  const replaying = replayWithMoves(project, plan.calls, trace, run.notes);
  const running = plan.probes.map((probe) => runProbe(project, probe, trace));
  const judging = replaying.then(async ({ verdicts: findings }) => {
    // Which files may hold a suspect's callers is known only when all has run.
    if (findings.some(({ status }) => status === 'suspect')) await Promise.all(running);
    const verdicts = await askCallers(project, project.workingStore.store, findings, (home, files) => {
      const loaded = trace.needs.get(home)?.files;
      return loaded ? loaded.some((file) => files.has(file)) : !!plan.isPart;
    });
    // Plain passes of calls made alone are nearly all there is, and tell a probe nothing.
    const telling = verdicts.filter(({ status, saved, current }) => status !== 'same' || saved?.via || current);
    return { verdicts, telling };
  });
  const inSource = new Set(plan.probes.filter(isSave).map(({ file, source }) => caseId(file, source)));
  // Each probe goes on as soon as it has run, so that the daemon works while the sandbox does.
  const finishing = running.map(async (each): Promise<[JudgedProbe, Saving | undefined]> => {
    const [ran, { telling }] = await Promise.all([each, judging]);
    const judged = judgeProbe(project, ran, telling.concat(await replayContested(project, ran, telling)));
    return [judged, isSave(ran.probe) ? await planSave(project, judged, { inSource, replayed: telling }) : undefined];
  });
  const [replayed, { verdicts, telling }, finished] = await Promise.all([replaying, judging, Promise.all(finishing)]);
  const probes = finished.map(([judged]) => judged);
  const savings = new Map(finished.filter((each): each is [JudgedProbe, Saving] => each[1] !== undefined));

  const probed = probeVerdicts(probes);
  run.verdicts = verdicts.concat(probed);
  run.causes = causesOf(run.verdicts);
  run.repeats = repeatsAmong(probed, [...savings.keys()], telling);
  run.problems = distinctProblems(run.verdicts, {
    replay: replayed.problems,
    probe: [plan, ...probes, ...savings.values()].flatMap(({ problems }) => problems),
  });
  const files = new Set([...plan.probes, ...plan.problems].map(({ file }) => file));
  for (const { file } of run.verdicts) files.add(file);
  run.files = [...files].sort(byCodeUnit);
  run.notes.push(...warningNotes(trace.warnings));
  const heldBack = [...savings].filter(isHeldBack).map(([{ probe }]) => probe);
  if (heldBack.length > 0) run.notes.push(partlySavedNote(heldBack));
  const unset = new Set(probes.flatMap((each) => each.unset));
  if (unset.size > 0) run.notes.push(unsetNote([...unset]));
  const outdated = verdicts.filter((verdict) => verdict.outdated);
  run.notes.push(...new Set(run.verdicts.filter(({ departure }) => departure).map(recordAnew)));
  if (outdated.length > 0) run.notes.push(outdatedNote(outdated));
  run.notes.push(...plan.hints, ...probes.flatMap((each) => notesOn(each, savings.get(each), project.settings)));
  if (run.files.length > 0 || project.workingStore.store.size === 0) run.notes.push(...project.workingStore.notes);
  run.output = probes.flatMap(({ probe, report }) => report.output.map((text) => ({ file: probe.file, text })));
  return { run, probes, savings, trace };
}

/** Writes what the pass's `$save`s add. Tells whether someone else had written calls.jin meanwhile. */
export async function commitPass(project: Project, { run, savings }: Pass): Promise<boolean> {
  const foreign = await project.workingStore.commit(joinEdits([...savings.values()].map(({ edit }) => edit)));
  for (const { count } of savings.values()) run.saved += count;
  return foreign;
}
