import type { Report } from './results.js';

// What a caller can ask for. These types are published, so they depend on nothing internal.

export type Effect = 'read' | 'write' | 'net' | 'env';

/** What jinsta.json sets. Its schema describes each. */
export interface Settings {
  include: readonly string[];
  exclude: readonly string[];
  depth: number | null;
  timeout: number;
  memoryMiB: number;
  valueBytes: number;
  valueLevels: number;
  timerFirings: number;
  innerCalls: number;
  innerCallBytes: number;
  innerTotalBytes: number;
  recordBytes: number;
  now: string;
  timezone: string;
  locale: string;
  env: Record<string, string>;
  alias: Record<string, string>;
  setup: string | null;
  dom: boolean;
  allow: readonly Effect[];
  fake: boolean;
  inside: 'pass' | 'fail';
  ignoreKeys: readonly string[];
  tolerance: number;
}

export interface ProjectOptions {
  /** Where to look for the project, and what relative paths start from. The working folder by default. */
  cwd?: string;
  /** These win over jinsta.json. */
  settings?: Partial<Settings>;
  /** Save values that look like credentials. */
  allowSecrets?: boolean;
}

/** Narrows a command to a part of the project. */
export interface Filters {
  /** Files and folders, relative to `cwd`. */
  paths?: string[];
  /** A function's or a case's name. If no name is exactly this, any that contains it. */
  name?: string;
  /** Only what a change since this git ref can affect. */
  changed?: string;
  /** One of `count` parts that together cover everything once. `index` counts from 1. */
  shard?: { index: number; count: number };
}

export type ReporterName = 'pretty' | 'json' | 'tap' | 'junit' | 'github';

export interface PrintOptions {
  /** Print each run in this format. By default nothing is printed. */
  reporter?: ReporterName;
  /** Fold and shorten nothing. */
  verbose?: boolean;
  /** Where to print. Standard output by default. */
  stdout?: { write(text: string): unknown; isTTY?: boolean };
}

export interface RunOptions extends ProjectOptions, Filters, PrintOptions {
  /** Write nothing. */
  dryRun?: boolean;
}

export interface ExploreOptions extends ProjectOptions, Filters {
  /** The most executions for one exported function or class. */
  budget?: number;
  /** Write nothing. */
  dryRun?: boolean;
  /** Ends the search early. What was found by then is saved. */
  signal?: AbortSignal;
}

export interface CheckOptions extends ProjectOptions, Filters, PrintOptions {
  /** Also fail on a leftover probe. */
  noProbes?: boolean;
  /** Also fail on a leftover probe, a retired call or a call that changed inside. */
  strict?: boolean;
}

export interface DiffOptions extends ProjectOptions, Pick<Filters, 'paths' | 'name'>, PrintOptions {
  /** The work tree is compared with the commit where its branch left this git ref. `HEAD` by default. */
  ref?: string;
  /** The most executions for one export, on each side. */
  budget?: number;
  /** Also fail on changed code that no input reached. */
  strict?: boolean;
  /** Store the inputs that differ in calls.jin, with the new results. */
  save?: boolean;
}

export interface WatchOptions extends ProjectOptions, Pick<Filters, 'paths' | 'name'>, PrintOptions {
  /** Look for changes by polling, where the system's own watching fails or runs out. */
  poll?: boolean;
  /** Hears of each run, the first one included. */
  onReport?: (report: Report) => void;
}

export interface MutateOptions extends ProjectOptions, Omit<Filters, 'name'>, Omit<PrintOptions, 'reporter'> {
  /** The percentage of faults that must be caught for the report to be `ok`. */
  min?: number;
  /** Print the report in this format. By default nothing is printed. */
  reporter?: 'pretty' | 'json' | 'html';
}
