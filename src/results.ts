import type { Problem } from './problem.js';

// What a caller gets back. These types are published, so they depend on nothing internal.

export type Status = 'new' | 'same' | 'regressed' | 'missing' | 'retired' | 'problem';

export type Block = 'replay' | 'probe';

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
  /** What a direct call wrote to module variables and what it printed, where it did either. */
  effects?: { new: string | null; old: string | null };
  /** The name of the rule that gave the verdict, as docs/rules.md lists it. Absent for a call that is new or unchanged. */
  rule?: string;
  /** For a call that changed only inside: the paths that differ. Its status is `same` if it is direct, else `retired`. */
  inside?: string[];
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
