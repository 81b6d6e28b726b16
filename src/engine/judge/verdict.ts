import type { Problem } from '../../problem.js';
import type { Block, Status } from '../../results.js';
import type { SavedCall } from '../../store/records.js';
import type { Boundary } from '../../values/boundary.js';
import type { Call, CallKind, FunctionRef } from '../../values/call.js';
import type { Leniency } from '../../values/compare.js';
import type { CaseMatch } from '../match/match.js';

/** `inside`: only the way to the result differs. */
export type Standing = Status | 'inside';

/** What the judge goes by. */
export interface Rules extends Leniency, Omit<Boundary, 'root'> {}

/** What became of one call. */
export interface Verdict extends FunctionRef {
  status: Standing;
  /** The paths that differ, for a change inside. */
  inside?: string[];
  /** Set on a change inside where the run is to fail on those. */
  refused?: true;
  /** Set on a probe's call that another line has shown already. */
  repeats?: boolean;
  block: Block;
  kind: CallKind;
  line: number | null;
  caseName: string | null;
  /** Absent for a call that was never saved. */
  saved: SavedCall | undefined;
  /** The call as it was made now. Absent when it wasn't made, and when it was made alone and gave the saved result. */
  current?: Omit<Call, 'result'> & Partial<Call>;
  faked?: boolean;
  /** For a callback whose result is the same: what differs instead. */
  change?: 'arguments' | 'order' | 'extra';
  /** Whether its function is no longer in its file. */
  gone?: boolean;
  /** Set where a recorded call is retired because an instance among its inputs no longer fits its class. */
  outdated?: true;
  problem?: Problem;
  /** The function keys of what ran under a regressed call. */
  callees?: string[];
  /** The regressed callee that explains this regression. */
  cause?: Verdict;
  /** The run of the case that it came from. */
  match?: CaseMatch;
}

export interface BlockProblem {
  block: Block;
  problem: Problem;
}

/** One pass over the project, or over the part that a change touched. Reporters only format this. */
export interface Run {
  root: string;
  /** The top of the git repository that holds the project. */
  repository: string | undefined;
  /** The changed files that started it. */
  trigger: string[];
  /** The files whose calls or probes it covered. */
  files: string[];
  verdicts: Verdict[];
  /** The problems that belong to no one call. */
  problems: BlockProblem[];
  notes: string[];
  /** What the probes printed. */
  output: { file: string; text: string }[];
  /** How many calls it added to calls.jin or replaced there. */
  saved: number;
  rules: Rules;
}

export function fails({ status, refused }: Verdict): boolean {
  return refused || status === 'regressed' || status === 'missing' || status === 'problem';
}

export function passed(run: Run): boolean {
  return run.problems.length === 0 && !run.verdicts.some(fails);
}

export function savedVerdict(
  saved: SavedCall,
  status: Standing,
  line: number | null,
  caseName: string | null,
): Verdict {
  return { status, block: 'replay', file: saved.file, fn: saved.fn, kind: saved.kind, line, caseName, saved };
}

/** The call as it was made now, if it ran to a result. */
export function currentCall({ current, status, saved }: Verdict): Call | undefined {
  if (current) return current.result && (current as Call);
  return status === 'same' ? saved?.record : undefined;
}
