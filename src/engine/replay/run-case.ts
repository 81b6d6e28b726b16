import type { Problem } from '../../problem.js';
import type { CaseSource } from '../../protocol/compiled.js';
import type { CaseReport } from '../../protocol/guest.js';
import type { CaseJob } from '../../protocol/jobs.js';
import { plainTask, unsavedRecord } from '../../protocol/records.js';
import type { SavedCall, SavedCase } from '../../store/records.js';
import type { Format } from '../../values/format.js';
import { CaseJudge, type Files, variableOf } from '../judge/judge-case.js';
import type { Finding, Verdict } from '../judge/verdict.js';
import { matchCase } from '../match/match.js';
import type { Project } from '../project.js';
import type { Trace } from './trace.js';

export interface Judged<T extends Finding = Verdict> {
  verdicts: T[];
  problems: Problem[];
}

/** A saved case, and the calls that it is to be judged by. */
export interface CaseWithCalls {
  saved: SavedCase;
  calls: SavedCall[];
}

export interface JudgedRun extends Judged {
  report: CaseReport;
  judge: CaseJudge;
}

export interface RunOptions {
  trace?: Trace;
  real?: boolean;
  /** Inner calls of others that it is to look out for too. */
  others?: SavedCall[];
  shares?: boolean;
}

/** The files of the calls, and of the variables that they wrote. */
export function filesOf(calls: SavedCall[]): string[] {
  const written = calls
    .filter(({ line }) => line.includes('"state":'))
    .flatMap(({ record }) => Object.keys(record.result.state ?? {}).map((key) => variableOf(record, key)));
  return [...new Set([...calls, ...written].map((each) => each.file))];
}

/** The job that runs a case, looking out for its saved `calls`. */
export function caseJob(
  file: string,
  source: CaseSource,
  format: Format,
  calls: SavedCall[],
): CaseJob & { files: string[] } {
  const task = plainTask(
    unsavedRecord(file, source, format),
    calls.map(({ record }) => record),
  );
  // What was written with the case comes with its source, and may be large.
  return { ...task, written: undefined, source, files: filesOf(calls) };
}

/** Judges a run. Only a pass is taken on trust from packages that another case has used, and all else runs again. */
export async function judgeRun(
  project: Project,
  { saved, calls }: CaseWithCalls,
  { report, files }: { report: CaseReport; files: Files },
  options: RunOptions,
): Promise<JudgedRun> {
  const judge = new CaseJudge(matchCase(saved, calls, report), files, project.settings, project.criteria);
  const { verdicts, problems } = judge.judge();
  const isDoubted = report.isShared && (problems.length > 0 || verdicts.some(({ status }) => status !== 'same'));
  return isDoubted
    ? runCase(project, { saved, calls }, { ...options, shares: false })
    : { verdicts, problems, report, judge };
}

/** Runs a case in a job of its own, and judges its calls by that run. */
export async function runCase(project: Project, subject: CaseWithCalls, options: RunOptions): Promise<JudgedRun> {
  const { saved, calls } = subject;
  const { trace, real = false, others = [], shares = false } = options;
  const job = caseJob(saved.file, saved.source, saved.format, [...calls, ...others]);
  const result = await project.run({ ...job, answers: saved.record.answers ?? {}, real, shares });
  trace?.addCases(saved.file, result);
  return judgeRun(project, subject, { report: result.case as CaseReport, files: result.files }, options);
}
