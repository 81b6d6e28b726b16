import type { Effect, Settings } from '../options.js';
import type { Problem } from '../problem.js';
import type { Departure, Outside, RawResponse } from '../resources/exchange.js';
import type { Call, CallKind, Exported, FunctionRef, Inputs, Result } from '../values/call.js';
import type { Format } from '../values/format.js';
import type { Value } from '../values/value.js';
import type { How, ModuleInfo, Resolution, StatementInfo, Variant, Writing } from './compiled.js';
import type { Played, Questions } from './play.js';
import type { Searched } from './search.js';

// What crosses the isolate's border. All of it is plain data, except the functions that `Host` hands in.

export interface GuestSettings extends Omit<Settings, 'now' | 'timezone' | 'allow'> {
  /** Milliseconds since 1970. */
  now: number;
}

/** What tested code did with a value that it can't have, in the terms that a probe needs to fake it. */
export interface Use {
  /** The file of the probe. */
  home: string;
  /** The value's name there. Where that file doesn't have it, `from` says how the probe gets it. */
  variable?: { name: string; from?: { specifier: string; exported: string; awaits: boolean } };
  /** The properties that were read, one after the other. */
  path: string[];
  isCall: boolean;
  /** Set where the call waits for a callback, and not for what it returns. */
  callsBack?: boolean;
}

/** Why a call or a probe has no result. */
export type Fault =
  | { kind: 'blocked'; api: string; allow?: Effect; use?: Use }
  /** A global that only browsers have. Without a `name`, the project has no library to make a DOM with. */
  | { kind: 'dom'; name?: string }
  /** What must run before the case has failed. */
  | { kind: 'setUp'; what: string; cause: Fault }
  | { kind: 'outside'; path: string }
  | { kind: 'absent'; name: string }
  /** A part of a real answer that calls.jin doesn't keep. */
  | { kind: 'unstored'; what: string }
  | { kind: 'unknownImport'; specifier: string }
  | { kind: 'unanswered'; request: string }
  | { kind: 'ambiguous'; name: string; files: string[] }
  | ({ kind: 'skipped'; file: string; cause: Fault; specifier?: string; use?: Use } & StatementInfo)
  | { kind: 'broken'; problem: Problem }
  /** `probeLine` counts from the probe's first line. `missing` is the specifier of an import that gave nothing. */
  | { kind: 'threw'; error: string; probeLine?: number; missing?: string }
  | { kind: 'tooBig'; limit: 'bytes' | 'levels' }
  | { kind: 'timers' }
  | { kind: 'unsettled'; loading: boolean }
  | { kind: 'timeout'; ms: number; loading: boolean }
  | { kind: 'memory' }
  | { kind: 'crashed'; how: string }
  | { kind: 'notRun' };

/** Whether an error's message is V8's for a buffer that doesn't fit in the isolate's memory. */
export const isRefusedAllocation = (message: unknown): boolean => message === 'Array buffer allocation failed';

/** What changes no verdict, and would go wrong outside the sandbox. */
export type Warning =
  | { kind: 'tsconfig'; file: string; error: string }
  /** A top-level statement or import that is skipped for a slip in the project's own code. */
  | { kind: 'loading'; file: string; line: number; error: string }
  /** A skipped statement that reads a file, and whose absence no call would notice. `error` is its text. */
  | { kind: 'unread'; file: string; line: number; error: string }
  /** `error` is the name of what was faked. */
  | { kind: 'unusedFake'; file: string; error: string }
  /** `error` is a file that has changed since a case of an earlier release saved its content. */
  | { kind: 'changedFile'; file: string; error: string }
  | { kind: 'unhandled'; file: string; error: string };

/** The answers to a case's allowed effects, by request. The last answer to a request repeats. */
export type Answers = Record<string, Value[]>;

/** The files and folders that a case has answers about. */
export function pathsRead(answers: Answers): string[] {
  return Object.keys(answers).flatMap((request) => /^read \w+ (.*)$/s.exec(request)?.[1] ?? []);
}

export interface HttpRequest {
  method: string;
  url: string;
  headers: [string, string][];
  body: Uint8Array | null;
  redirect: string;
}

/** When to stop trying calls: once so many characters have been loaded, or at this processor time. */
interface Budget {
  weight: number;
  deadline: number;
}

/** The saved calls that a run looks out for. */
export interface Sought {
  /** By function key, the inputs and the result of each inner call, as JSON. */
  inner: Record<string, [inputs: string, result: string][]>;
  /** By `fn`, which of an expression's evaluations were saved. */
  expressions: Record<string, number[]>;
  /** For a case that jinsta wrote: by position, the function that each direct call goes by. */
  labels?: (FunctionRef | null)[];
}

/** Has calls made alone tell which of these inner calls they make. */
export interface Witnessing {
  sought: Sought;
  /** The format that the inner calls were saved in. */
  format: Format;
}

/** The first `direct` calls are direct, and the rest inner. */
export interface Trial {
  direct: number;
  directBudget: Budget;
  innerBudget: Budget;
}

/** Replays each of `calls`, lines of calls.jin, alone. A `trial` gives each a runtime of its own. */
export interface AloneTask {
  kind: 'alone';
  calls: string[];
  from: number;
  /** Stops before this call; the host uses it to give one function's calls a limit of their own. */
  until: number;
  /** Skips the quick first try, in which code runs without hooks in a context that others have used. */
  exact: boolean;
  trial: Trial | undefined;
  witness: Witnessing | undefined;
}

export interface CaseTask {
  kind: 'case';
  file: string;
  format: Format;
  sought: Sought;
  /** Whether it is a probe in the source: its console output is kept, and calls that aren't saved yet are gathered. */
  isProbe: boolean;
  written?: Writing;
  dom: boolean;
  allow: readonly Effect[];
  answers: Answers;
  /** Direct calls that ran past a limit before, by position. They throw at once, so that the others run. */
  skip: { at: number; fault: Fault }[];
  /** Has each direct call announced before it runs, to find the one that brings the process down. */
  announces: boolean;
  /** Turns `--fake` and `@jinsta fake` off. */
  real: boolean;
  /** Lets it run on packages that an earlier case has used, once they are put back as they were. */
  shares: boolean;
  /** Has it not run, and only see that so many unused runtimes with its packages are ready. */
  spares?: number;
}

/** Carries out each of `calls`, which are PlayOrders as JSON. */
export interface PlayTask extends Pick<AloneTask, 'calls' | 'from' | 'until'> {
  kind: 'play';
  questions: Questions;
}

/** Carries out each of `calls`, which are SearchOrders as JSON. */
export interface SearchTask extends Pick<AloneTask, 'calls' | 'from' | 'until'> {
  kind: 'search';
  /** A Brief, as JSON. */
  brief: string;
}

/** Runs several cases. */
export interface BatchTask {
  kind: 'batch';
  /** Their lines of calls.jin. */
  cases: string[];
  /** For each, its file. */
  homes: string[];
  /** For each, its calls' lines as one JSON array. */
  calls: string[];
  shares: boolean;
  /** Set for probes in the source, each of which gets its report. */
  areProbes?: boolean;
  /** Has it end with the first case that doesn't repeat exactly. */
  stopsAtDifference?: boolean;
}

/** For each case that has run: `null` where it gave exactly what was saved. */
export type BatchReport = (CaseReport | null)[];

export type Task = AloneTask | PlayTask | SearchTask | CaseTask | BatchTask;

/** What became of a call made alone that didn't give exactly its saved result. */
export type AloneOutcome =
  | { outcome: 'differs'; result: Result; callees: string[] }
  /** It differs only as far as `ignoreKeys` and `tolerance` allow. */
  | { outcome: 'alike'; result: Result }
  | { outcome: 'gone' }
  /** An instance among its inputs no longer fits its class, so the call says nothing about the code as it is now. */
  | { outcome: 'outdated' }
  | ({ outcome: 'played' } & Played<Fault>)
  | ({ outcome: 'searched' } & Searched<Fault>)
  /** The sought inner calls that it made. Its own outcome comes in another report. */
  | { outcome: 'witnessed'; calls: Observed[] }
  | { outcome: 'fault'; fault: Fault };

export type AloneReport = AloneOutcome & { index: number };

/** A distinct call that a probe made. */
export interface Observed extends Call {
  kind: CallKind;
  /** Its positions among the probe's direct calls, or among its callback calls. Empty for an inner call. */
  at: number[];
  /** The positions of the direct calls that it ran under; -1 for none. */
  under: number[];
  exported?: Exported;
  ignoresThis?: true;
  /** Set where a package called it with a draft first, which it may either change or replace. */
  reduces?: true;
  /** Set where it only made or prepared an app that went to `$request`. A probe neither shows nor saves it. */
  isSetUp?: true;
  /** Whether nothing that was seen rules out replaying it alone. */
  plain: boolean;
  faked?: '$fake' | 'savedResult';
  /** The recorded functions that ran under it, as function keys. */
  callees: string[];
}

export interface Faulted extends FunctionRef, Inputs {
  kind: CallKind;
  at: number[];
  fault: Fault;
}

export interface LeftOut extends FunctionRef {
  reason: 'count' | 'size' | 'total';
}

export interface CaseReport {
  calls: Observed[];
  faulted: Faulted[];
  /** What went wrong outside any call. */
  faults: Fault[];
  /** Why the probe didn't reach its end. */
  stopped?: Fault;
  /** Errors of bare statements that no recorded call threw. */
  stray: Fault[];
  callbacks: number;
  leftOut: LeftOut[];
  answers: Answers;
  output: string[];
  /** The environment variables that it read and that have no value. */
  unset: string[];
  /** Where a recorded case's dealings with the outside world are not the saved ones. */
  departures?: Departure[];
  /** For a trial of recorded answers: those that the case used. */
  used?: Outside;
  responses?: (RawResponse | null)[];
  /** Set where it ran on packages that an earlier case had used. */
  isShared?: true;
}

export type Loaded =
  { state: 'compiled'; info: ModuleInfo; size: number } | { state: 'broken'; problem: Problem } | { state: 'absent' };

/** Takes the hooks, the real `eval` and CommonJS's five variables, and gives the module's body. */
export type ModuleFactory = (...args: unknown[]) => (...args: unknown[]) => unknown;

/** The sandbox process, as the isolate sees it. */
export interface Host {
  /** Makes a new context the current one. The user's code may run in it from the next step on. */
  newContext(): number;
  /** Makes an earlier context the current one again, and lets go of all others but those that are `kept`. */
  useContext(id: number, kept: number[]): void;
  /** The current context's way to Node's pure functions. An extra one keeps its objects apart, and can't await. */
  bridge(isExtra?: boolean): unknown;
  /** Has the next step wait for a promise of Node's. */
  awaitNode(id: number): void;
  resolve(from: string, specifier: string, how: How): Resolution;
  /** A `Loaded` as JSON. `orEmpty` gives an empty module for a file that is gone. */
  load(file: string, orEmpty: boolean): string;
  /** Whether Svelte's components and runtime are those for browsers, in this task. */
  mountsSvelte(): boolean;
  /** Whether `load` can give a single-file component's module. If not, the isolate compiles it for `keepComponent`. */
  hasComponent(file: string): boolean;
  /** Takes a `CompiledComponent` as JSON. */
  keepComponent(file: string, json: string): void;
  /** For the variant `rewindable`, a function from the checkpoint to the factory. A Problem where V8 refuses the code. */
  factory(file: string, variant: Variant): ModuleFactory | Problem;
  /** The compiled module of each of the task's cases in this file, or the Fault that it has, as one JSON array. */
  caseModules(file: string): string;
  text(file: string): string | undefined;
  platformFactory(name: string, isRewindable: boolean): (...args: unknown[]) => unknown;
  declaring(name: string): string[];
  /** The scripts that an HTML page loads before this one. */
  scriptsBefore(file: string): string[];
  /** The lines of calls.jin for one function. */
  savedCalls(file: string, fn: string): string[];
  /** `undefined` for a path that leaves the project. */
  read(operation: string, path: string): Value | undefined;
  /** For a case that was saved with reads: a file of the project as it is now. `undefined` where the saved answer stands. */
  readOwn(operation: string, path: string): Value | undefined;
  /** `read` for a path in a package that has been loaded, which needs no leave. `undefined` for any other path. */
  readPackage(operation: string, path: string): Value | undefined;
  /** The specifiers that `import.meta.glob` finds from a file. */
  glob(from: string, patterns: string[]): string[];
  env(name: string): string | null;
  /** Starts a request; `fetched` has its answer once the next step begins. */
  fetch(request: HttpRequest): void;
  fetched(): Value;
  /** An `AloneReport`, a `CaseReport` or a `BatchReport`, as JSON. */
  report(json: string): void;
  /** jinsta's own code in the isolate threw. */
  failed(description: string): void;
  warn(warning: Warning): void;
  /** The message of the first rejection that nothing handled while the task's modules loaded. */
  loadingRejection(): string | undefined;
  announce(position: number): void;
  processorMs(): number;
  reached(functionKeys: string[]): void;
  /** A `Survey`, as JSON. */
  surveyed(json: string): void;
  /** A mutant has made a loop endless. */
  overran(): void;
}

/** Slots of the numbers that the isolate shares with the host, which can read them even after a time-out. */
export const PROGRESS = {
  phase: 0,
  startedAt: 1,
  index: 2,
  direct: 3,
  directSince: 4,
  spent: 5,
  /** Milliseconds since `startedAt` that went into recording, compiling and loading packages. */
  uncounted: 6,
  /** When the present such stretch began, or 0. */
  uncountedSince: 7,
  length: 8,
} as const;

/** How long a step may go on starting new calls. The host's time-out allows for it. */
export const SLICE_MS = 10;

/** `shared`: a call in a runtime that other calls have used, so its time-out is not final. */
export const PHASE = { done: 0, loading: 1, fresh: 2, shared: 3 } as const;

export const NO_CASE_REPORT: CaseReport = {
  calls: [],
  faulted: [],
  faults: [],
  stray: [],
  callbacks: 0,
  leftOut: [],
  answers: {},
  output: [],
  unset: [],
};

export function isBlockedConnection(fault: Fault): boolean {
  return fault.kind === 'blocked' && /^(net|tls|dns)\b/.test(fault.api);
}
