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
  /** From `diff`, where one call of plain data can't show it: the steps as a probe, and the file to paste that into. */
  probe?: { file: string; code: string };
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

/** `Killed`: `check` would fail with the fault. `Survived`: it would pass. `NoCoverage`: no saved call even reaches it. */
export type MutantStatus = 'Killed' | 'Survived' | 'NoCoverage';

/** One seeded fault. Lines and columns count from 1, and the end is the first place after it. */
export interface ReportedMutant {
  id: string;
  mutatorName: string;
  location: Record<'start' | 'end', { line: number; column: number }>;
  /** The text that takes the place of what is at `location`. */
  replacement: string;
  /** The edit on one line, as in `n >= 90 → n > 90`. */
  description: string;
  status: MutantStatus;
}

/** What `mutate` finds. It follows Stryker's mutation-testing-report-schema, and adds the share and the problems. */
export interface MutationReport {
  schemaVersion: string;
  thresholds: { high: number; low: number };
  framework: { name: string; version: string };
  /** By path from the project's root. */
  files: Record<string, { language: string; source: string; mutants: ReportedMutant[] }>;
  caught: number;
  total: number;
  /** 100 where there is no fault to try. */
  percent: number;
  /** Files in which no fault could be seeded. */
  problems: Problem[];
  /** Whether the share is at least `min`, and there is no problem. */
  ok: boolean;
}

/** An input that the declared types allow, and on which the code crashes or never ends. */
export interface Finding {
  file: string;
  line: number;
  name: string;
  /** The statements that show it. */
  code: string;
  /** `null` for an endless loop. */
  error: string | null;
}

/** A function that no saved call reaches, and what was in the way. */
export interface LeftOut {
  file: string;
  name: string;
  line: number;
  reason: string;
  detail?: string;
}

export interface Exploration {
  /** The selected functions and classes. Those that are neither `searched` nor `unsearched` were guarded already. */
  exports: number;
  searched: number;
  /** Those that an interruption came before. */
  unsearched: number;
  executions: number;
  /** With `dryRun`, how many calls would be. */
  saved: number;
  /** Saved calls that give another result on today's code. They stay as they are. */
  contradicted: number;
  functions: { reached: number; total: number };
  branches: { reached: number; total: number };
  findings: Finding[];
  leftOut: LeftOut[];
  /** The files that don't compile or load. */
  problems: Problem[];
  isInterrupted: boolean;
}

/** A function, a constant or an imported data file that `diff` found changed. */
export interface ReportedChange {
  file: string;
  /** Its first changed line. */
  line: number | null;
  name: string;
  kind: 'function' | 'constant' | 'file';
  /** `compared`: inputs ran it, and none was found to differ because of it. */
  status: 'differs' | 'compared' | 'unreached';
  /** The ways through its changed lines, and how many of them an input took. */
  branches: { reached: number; total: number };
  /** Its changed lines that have a way which no input took. */
  unreachedLines: number[];
  /** Why it is `unreached`. */
  reason?: string;
}

export interface DiffSummary {
  /** The commit that the work tree was compared with. */
  base: string;
  /** How many inputs ran to a result on both sides. */
  inputs: number;
  changes: ReportedChange[];
}

/** Each difference is a `regressed` call, whose `file` and `line` are the changed line that it goes back to. */
export interface DiffReport extends Report {
  diff: DiffSummary;
}
