import type { SavedCall, SavedCase } from '../../store/records.js';
import { functionKey } from '../../values/call.js';
import { same } from '../judge/judge-alone.js';
import { lineOf } from '../judge/judge-case.js';
import type { Verdict } from '../judge/verdict.js';
import type { Project } from '../project.js';
import { fitsInBatch, joinBatch, type Outcome } from './batches.js';
import { type CaseWithCalls, type Judged, type JudgedRun, judgeRun, type RunOptions, runCase } from './run-case.js';

export type ReplayOptions = Pick<RunOptions, 'trace' | 'shares'>;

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

/** Judges a case by what came of it in a batch, or runs it by itself where that has not settled the matter. */
export async function judgeOutcome(
  project: Project,
  subject: CaseWithCalls,
  outcome: Outcome | undefined,
  options: ReplayOptions,
): Promise<Judged> {
  // Only a line that the sandbox has found to be exactly right is known to be whole.
  if (outcome?.report !== null) project.workingStore.file.verify();
  if (outcome?.report === undefined) return replayByItself(project, subject, options);
  const { report, result } = outcome;
  const { files } = result;
  options.trace?.addCases(subject.saved.file, result);
  if (report)
    return withoutSavedResults(
      project,
      subject,
      await judgeRun(project, subject, { report, files }, options),
      options.trace,
    );
  const { name = null } = subject.saved.record;
  return { verdicts: subject.calls.map((call) => same(call, lineOf(files, call), name)), problems: [] };
}

export async function replayCase(
  project: Project,
  saved: SavedCase,
  calls: SavedCall[],
  options: ReplayOptions = {},
): Promise<Judged> {
  const { file, line, record } = saved;
  const terms = { shares: !!options.shares };
  const outcome = fitsInBatch(project, record)
    ? await joinBatch(project, { home: file, line, calls }, terms)
    : undefined;
  return judgeOutcome(project, { saved, calls }, outcome, options);
}
