// A job costs more than a small case does, so the cases of one file go to the sandbox together.

import { getOrCreate, groupBy } from '../../collections.js';
import type { JobResult } from '../../protocol/jobs.js';
import type { SavedCall, SavedCase } from '../../store/records.js';
import { functionKey } from '../../values/call.js';
import { same } from '../judge/judge-alone.js';
import { lineOf } from '../judge/judge-case.js';
import type { Verdict } from '../judge/verdict.js';
import type { Project } from '../project.js';
import {
  type CaseWithCalls,
  filesOf,
  type Judged,
  type JudgedRun,
  judgeRun,
  type RunOptions,
  runCase,
  traceCases,
} from './run-case.js';

/** So that one large file still gives every process work, and the progress line moves. */
const MOST_IN_A_BATCH = 40;

export type ReplayOptions = Pick<RunOptions, 'trace' | 'shares'>;

interface Request extends CaseWithCalls, ReplayOptions {
  resolve(judged: Promise<Judged>): void;
}

const waiting = new Map<Project, Request[]>();

/** A DOM or saved answers need the sandbox process to know which case is running. */
export function fitsInBatch({ settings }: Project, { record }: SavedCase): boolean {
  return !(settings.dom || record.dom || record.answers || record.written?.outside);
}

/** A saved result that answers its own call proves nothing, and hides the calls under it. Those are run for real. */
async function withoutSavedResults(
  project: Project,
  subject: CaseWithCalls,
  run: JudgedRun,
  trace: RunOptions['trace'],
): Promise<Judged> {
  const { verdicts, problems, report } = run;
  const answered = new Set(report.calls.filter(({ faked }) => faked === 'savedResult').map(functionKey));
  const untested = (verdict: Verdict): boolean =>
    verdict.kind === 'inner' && (answered.has(functionKey(verdict)) || !verdict.current);
  if (answered.size === 0 || !verdicts.some(untested)) return { verdicts, problems };
  const again = await runCase(project, subject, { trace, real: true });
  const real = new Map(again.verdicts.map((verdict) => [verdict.saved, verdict]));
  return { verdicts: verdicts.map((verdict) => (untested(verdict) && real.get(verdict.saved)) || verdict), problems };
}

export async function replayByItself(
  project: Project,
  subject: CaseWithCalls,
  options: ReplayOptions,
): Promise<Judged> {
  return withoutSavedResults(project, subject, await runCase(project, subject, options), options.trace);
}

/** Runs cases of one file in one job. */
export async function runBatch(
  project: Project,
  subjects: CaseWithCalls[],
  { trace, shares = false, stopsAtDifference }: ReplayOptions & { stopsAtDifference?: boolean },
): Promise<JobResult> {
  const { file } = (subjects[0] as CaseWithCalls).saved;
  const files = filesOf(subjects.flatMap(({ calls }) => calls));
  const result = await project.run({
    kind: 'batch',
    file,
    cases: subjects.map(({ saved }) => saved.line),
    calls: subjects.map(({ calls }) => `[${calls.map(({ line }) => line).join()}]`),
    files,
    shares,
    stopsAtDifference,
  });
  traceCases(trace, file, files, result);
  return result;
}

/** Judges the case at `index` of a batch, and runs it by itself where the batch has not settled the matter. */
export async function judgeInBatch(
  project: Project,
  subject: CaseWithCalls,
  index: number,
  { batch, doubted, files }: JobResult,
  options: ReplayOptions,
): Promise<Judged> {
  const report = doubted?.includes(index) ? undefined : batch?.[index];
  if (report === undefined) return replayByItself(project, subject, options);
  if (report !== null)
    return withoutSavedResults(
      project,
      subject,
      await judgeRun(project, subject, { report, files }, options),
      options.trace,
    );
  const { name = null } = subject.saved.record;
  return { verdicts: subject.calls.map((call) => same(call, lineOf(files, call), name)), problems: [] };
}

function sendWaiting(project: Project): void {
  const requests = waiting.get(project) ?? [];
  waiting.delete(project);
  for (const traced of groupBy(requests, ({ trace }) => trace).values()) {
    for (const group of groupBy(traced, ({ saved, shares }) => `${!shares} ${saved.file}`).values()) {
      while (group.length > 0) {
        const batch = group.splice(0, MOST_IN_A_BATCH);
        const { trace, shares } = batch[0] as Request;
        const running = runBatch(project, batch, { trace, shares });
        for (const [index, request] of batch.entries())
          request.resolve(running.then((result) => judgeInBatch(project, request, index, result, { trace, shares })));
      }
    }
  }
}

/** Replays a case, together with those of its file that are asked for at the same moment. */
export function replayCase(
  project: Project,
  saved: SavedCase,
  calls: SavedCall[],
  options: ReplayOptions = {},
): Promise<Judged> {
  if (!fitsInBatch(project, saved)) return replayByItself(project, { saved, calls }, options);
  return new Promise((resolve) => {
    const count = getOrCreate(waiting, project, () => []).push({ saved, calls, ...options, resolve });
    if (count === 1) process.nextTick(sendWaiting, project);
  });
}
