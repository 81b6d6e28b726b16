import type { Problem } from '../../problem.js';
import type { Block } from '../../results.js';
import type { SavedCall } from '../../store/records.js';
import type { Call, CallKind, FunctionRef } from '../../values/call.js';
import type { Leniency } from '../../values/compare.js';
import type { CaseMatch } from '../match/match.js';
import type { Details, Ruling } from './rules/rule.js';
import type { Declarations } from './rules/values.js';

/** The call that a verdict is about. */
export interface Subject extends FunctionRef {
  block: Block;
  kind: CallKind;
  line: number | null;
  caseName: string | null;
  /** Absent for a call that was never saved. */
  saved: SavedCall | undefined;
  /** The call as it was made now. Absent when it wasn't made, and when it was made alone and gave the saved result. */
  current?: Omit<Call, 'result'> & Partial<Call>;
  faked?: boolean;
  /** The function keys of what ran under a regressed call. */
  callees?: string[];
  /** The run of the case that it came from. */
  match?: CaseMatch;
  /** For a difference that takes several steps to show: those steps as a probe, and the file to paste it into. */
  probe?: { file: string; code: string };
}

/** What became of one call. It is made once, from a rule, and nothing changes it. */
export type Verdict = Readonly<Subject & Ruling>;

/** An inner call that differed or failed when it was made alone. It has no verdict until its callers have been asked. */
export type Suspect = Readonly<Subject & Details & { status: 'suspect'; saved: SavedCall }>;

/** What a replay finds out about a call. */
export type Finding = Verdict | Suspect;

/** What the rules go by, besides the call: the settings, and the project as it is now. */
export interface Criteria extends Leniency, Declarations {
  /** The problem of a file that doesn't parse, and to which a function that is gone may have moved. */
  mayHide(call: FunctionRef & { kind: CallKind }): Problem | undefined;
  /** Whether the users of a file's package can get at this export of it. */
  isPublished(file: string, name: string): boolean;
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
  /** For a regression, the regressed callee that explains it. */
  causes: Map<Verdict, Verdict>;
  /** The probes' calls that another line shows already. */
  repeats: Set<Verdict>;
  /** Whether a change inside fails it. */
  refusesInside: boolean;
  /** The problems that belong to no one call. */
  problems: BlockProblem[];
  notes: string[];
  /** What the probes printed. */
  output: { file: string; text: string }[];
  /** How many calls it added to calls.jin or replaced there. */
  saved: number;
  criteria: Criteria;
}

export function fails({ status }: Pick<Finding, 'status'>): boolean {
  return status === 'regressed' || status === 'missing' || status === 'problem' || status === 'suspect';
}

export function failsRun(verdict: Verdict, { refusesInside }: Run): boolean {
  return fails(verdict) || (refusesInside && verdict.status === 'inside');
}

export function passed(run: Run): boolean {
  return run.problems.length === 0 && !run.verdicts.some((verdict) => failsRun(verdict, run));
}

export function isChange({ status }: Verdict): boolean {
  return status === 'regressed' || status === 'inside';
}

export function subjectOf(saved: SavedCall, line: number | null, caseName: string | null): Subject {
  return { block: 'replay', file: saved.file, fn: saved.fn, kind: saved.kind, line, caseName, saved };
}

/** The call as it was made now, if it ran to a result. */
export function currentCall({ current, status, saved }: Finding): Call | undefined {
  if (current) return current.result && (current as Call);
  return status === 'same' ? saved?.record : undefined;
}
