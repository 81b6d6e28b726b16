import { type Block, passed, type Run, type Status, type Verdict } from '../engine/verdict.js';
import type { Problem } from '../problem.js';
import { labelOf } from '../values/call.js';
import { shownParts } from './call-line.js';

/** One call in a report. Values are as printed, and never shortened. */
export interface ReportedCall {
  status: Status;
  block: Block;
  file: string;
  name: string;
  line: number | null;
  case: string | null;
  direct: boolean;
  faked: boolean;
  this: string;
  args: string[];
  /** `null` when the call didn't run to a result. */
  new: string | null;
  /** `null` when no result is saved. */
  old: string | null;
  /** The regressed callee that explains this regression. */
  cause?: { file: string; name: string; line: number | null };
  /** For a problem: its message, which is among the report's problems too. */
  message?: string;
}

/** What `--reporter json` prints for a run, and what the API gives. */
export interface Report {
  /** The changed files that started the run. */
  trigger: string[];
  /** How many calls were written to calls.jin. */
  saved: number;
  calls: ReportedCall[];
  problems: Problem[];
  /** Whether nothing regressed, is missing or had a problem. */
  ok: boolean;
  notes: string[];
  /** What the probes printed. */
  output: { file: string; text: string }[];
}

export function reportedCall(verdict: Verdict): ReportedCall {
  const { status, block, file, fn, line, caseName, kind, faked = false, cause, problem } = verdict;
  const { name: _, ...values } = shownParts(verdict);
  const call: ReportedCall = {
    status,
    block,
    file,
    name: labelOf(fn),
    line,
    case: caseName,
    direct: kind === 'direct',
    faked,
    ...values,
  };
  if (cause) call.cause = { file: cause.file, name: labelOf(cause.fn), line: cause.line };
  if (problem) call.message = problem.message;
  return call;
}

export function reportOf(run: Run): Report {
  const problems = [...run.verdicts, ...run.problems].flatMap(({ problem }) => problem ?? []);
  let calls: ReportedCall[] | undefined;
  return {
    trigger: run.trigger,
    saved: run.saved,
    // Showing every value of a large project takes time, which a caller that only wants `ok` is spared.
    get calls() {
      calls ??= run.verdicts.map(reportedCall);
      return calls;
    },
    problems: [...new Map(problems.map((problem) => [JSON.stringify(problem), problem])).values()],
    ok: passed(run),
    notes: run.notes,
    output: run.output,
  };
}

export function json(run: Run): string {
  return `${JSON.stringify(reportOf(run))}\n`;
}
