import type { Problem } from '../problem.js';
import type { CaseSource } from './compiled.js';
import type {
  AloneReport,
  BatchReport,
  BatchTask,
  CaseReport,
  CaseTask,
  GuestSettings,
  Warning,
  Witnessing,
} from './guest.js';
import type { Mutation, Survey } from './mutation.js';
import type { Questions } from './play.js';
import type { FoundProbes } from './probes.js';

// What the daemon and a sandbox process say to each other.

/** A short `--timeout` is meant for calls, and must not make a big library impossible to load. */
export const LEAST_LOADING_MS = 2000;

/** For starting, and for compiling a big file, which no time-out covers. */
export const LONG_WORK_MS = 120_000;

export interface Setup {
  root: string;
  settings: GuestSettings;
  /** Whether the project's code counts its lines and branches. */
  counts: boolean;
  /** For `jinsta mutate`: the files that have mutants. */
  mutated?: string[];
  /** The user's environment, only when `env` is allowed. */
  env: Record<string, string | undefined>;
}

export interface AloneJob {
  kind: 'alone';
  /** Lines of calls.jin, those of one file together. */
  calls: string[];
  /** Asks which functions the calls reach. */
  traces?: boolean;
  /** For a trial: how many of the calls, from the first, are direct. */
  trial?: { direct: number };
  witness?: Witnessing;
  /** Set where `calls` are orders to play histories. */
  plays?: Questions;
  /** Set where they are orders to search: their Brief, as JSON. */
  brief?: string;
}

export interface CaseJob extends CaseTask {
  source: CaseSource;
}

/** Finds the probes of these files, and runs nothing. */
export interface ScanJob {
  kind: 'scan';
  searched: string[];
}

/** `files` are those whose functions the daemon wants listed, besides the files of a case's calls. */
export type Job = (AloneJob | CaseJob | BatchTask | ScanJob) & { files: string[]; mutation?: Mutation };

/** A file's functions, each with its line. For a case, its top-level names too. */
export type FileState =
  | { state: 'compiled'; lines: Map<string, number>; names?: string[] }
  | { state: 'broken'; problem: Problem }
  | { state: 'absent' };

export const ANY_FILE = '*';

/** What a result depends on. */
export interface Needs {
  /** The files that were loaded or read. */
  files: string[];
  /** Specifiers that lead nowhere yet. `ANY_FILE` is among them where any new file may matter. */
  specifiers: string[];
  /** Functions that were looked for across the project. */
  names: string[];
}

export interface JobResult {
  alone: AloneReport[];
  case?: CaseReport;
  /** Absent where a case has kept the batch from running to its end. Each must then be run by itself. */
  batch?: BatchReport;
  /** The positions of those of a batch's cases that must be run by themselves in any event. */
  doubted?: number[];
  files: Map<string, FileState>;
  needs: Needs;
  /** The function keys of all that ran. */
  reached: string[];
  warnings: Warning[];
  survey?: Survey;
  /** What a scan has found. Absent where it has ended its process. */
  found?: FoundProbes;
  /** Set where a mutant has made code run out of time, other than by a loop that was found to be endless. */
  isLate?: true;
}

export type Request =
  | { type: 'setup'; setup: Setup }
  /** Files may have changed since the last job. `layout`: files came or went, or a configuration changed. */
  | { type: 'refresh'; layout: boolean }
  /** A watcher's run is over, and nobody waits: the time to write the cache and get ready for the next. */
  | { type: 'rest'; goesOn: boolean }
  | { type: 'job'; job: Job };

export type Reply =
  | { type: 'result'; result: JobResult }
  /** Sent now and then during a long job, to show that the process isn't stuck. The next word may take `busyMs` longer. */
  | { type: 'alive'; busyMs: number }
  /** The position of the direct call that is about to run, where a job asks for it. */
  | { type: 'announce'; position: number }
  /** It has more to get ready, and does so if it is told to rest on. */
  | { type: 'resting' }
  | { type: 'fatal'; message: string };

export function joinNeeds(a: Needs | undefined, b: Needs): Needs {
  if (!a) return b;
  const join = (key: keyof Needs): string[] => [...new Set([...a[key], ...b[key]])];
  return { files: join('files'), specifiers: join('specifiers'), names: join('names') };
}
