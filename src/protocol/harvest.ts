// What `jinsta record` and its preload in the user's processes leave for each other in the harvest's folder.

import type { Question } from '../resources/exchange.js';
import type { Content } from '../resources/packing.js';
import type { Key, Seen, Step, Stub, Turn } from '../steps/history.js';
import type { Fields, Value } from '../values/value.js';

/** The variable that holds the folder's path. */
export const HARVEST_VARIABLE = 'JINSTA_HARVEST';
export const ORDER_NAME = 'order.json';
/** Each thread appends JSON lines to a file of its own with this ending. */
export const LOG_ENDING = '.log';
/** A thread that can't write any more leaves an empty file, which takes no room. Its name has the cause, and then this. */
export const CUT_SHORT_ENDING = '.cut';

/** The most steps of one history that are written down. */
export const MOST_LOGGED_STEPS = 1000;

export interface HarvestOrder {
  root: string;
  /** The files to record. Any other file of the project is a caller's. */
  files: string[];
  /** Whether any of them may load as an ES module. Hooking those slows the start of each process. */
  hooksModules: boolean;
}

/** A function of the code that ran, which a compiler may have made. */
export interface LiveFunction {
  /** Its path in that code, which may differ from that in the source. */
  fn: string;
  named: boolean;
  form: 'sync' | 'async' | 'generator';
  /** Its parameters' names, `""` for a pattern. The last starts with dots where it sees any number of arguments. */
  params: string[];
  /** Set for an async generator too. */
  isAsync?: true;
  isArrow?: true;
  usesThis?: true;
  /** For a caller's function: whether a statement does something with an argument, besides answering. */
  isCommand?: true;
  /** For a function that only computes with its arguments: the expression that it returns. */
  expression?: string;
}

export interface LiveFile {
  file: string;
  /** The calls of a `caller` are not recorded. A `script` is what Node was started on, and is a caller of other files. */
  role: 'source' | 'script' | 'caller';
  functions: LiveFunction[];
  /** The names that it uses and doesn't declare. */
  globals: string[];
  /** The properties that it reads and doesn't call. */
  reads: string[];
}

/** An export, and the properties that lead on from it. */
export interface Way {
  file: string;
  path: Key[];
}

/** Besides a history's tokens, a logged term may hold these. */
export type LoggedToken =
  /** What the `ways` of this number lead to. */
  | { $: 'exported'; id: number; path: Key[] }
  /** The caller's own data. It has the same id for as long as the caller leaves it unchanged. */
  | { $: 'given'; id: number; value: Value };

export interface LoggedStep extends Omit<Step, 'turns'> {
  /** The function that it entered. */
  site?: number;
  /** The turn that took it. */
  turn?: number;
  /** For a `wait`: an earlier step of its history. */
  after?: number;
}

export interface LoggedTurn extends Omit<Turn, 'steps'> {
  /** The step that was running, or else the last one of its history. */
  after: number;
  /** Set where no step was running. */
  isLate?: true;
}

/** Why a call was not written down. `detail` names the class or the kind of value. */
export interface Refusal {
  reason: 'foreign' | 'large' | 'unnamed' | 'origin' | 'long' | 'often';
  detail?: string;
}

/** A request that a server has answered. Requests are numbered together with steps. */
export interface LoggedRequest {
  id: number;
  server: number;
  now: number;
  tookMs: number;
  method: string;
  url: string;
  headers: Record<string, string>;
  /** A body is absent where it is too large. */
  body?: Content;
  response: { status: number; headers: Record<string, string>; body?: Content };
}

/** The ways by which a case might get at a server. */
export interface LoggedServer {
  /** Its place among those of the process, in the order of listening. */
  server: number;
  /** The project's file that Node was started on. */
  entry?: string;
  args: string[];
  /** The exports that are the server, or may be its app. */
  apps: Way[];
  /** The step that made its app. */
  madeBy?: number;
}

export type Unseen = 'http2' | 'upgrade' | 'events' | 'subscription' | 'manyRequests';

/** What the code asked of the outside world. `by` is a request or a step, or 0 for loading. */
export type OutsideLine =
  | { asked: number; by: number; now: number; question: Question }
  | { answered: number; answer: Value }
  | { served: LoggedRequest }
  | { listens: LoggedServer }
  | { env: Record<string, string>; startedAt: number }
  /** A path that was written to. */
  | { wrote: string }
  /** A package that reaches its resource by no seam. */
  | { client: string }
  /** A way in which the program was used, and that no case can repeat. */
  | { unseen: Unseen };

/** A step or a turn is written again, whole, when more is known of it. */
export type HarvestLine =
  | OutsideLine
  | { step: LoggedStep }
  | { turn: LoggedTurn }
  | { stub: number; is: Stub }
  | { ways: number; are: Way[] }
  | { site: number; file: string; fn: string; params: string[] }
  /** A call of plain data that is no step. `isOuter`: no recorded function made it. */
  | { inner: number; args: Value[]; seen: Seen; isOuter: boolean; under?: number }
  | ({ refused: number } & Refusal)
  /** A value under a name that may make it a secret, in a call that may not be written down. */
  | { named: string; value: Value }
  /** The project's modules have loaded anew, as they do for each of a runner's test files. */
  | { reloaded: true }
  | { globals: Fields }
  | { caller: string; reads: string[] }
  | { hooked: string }
  | { unhooked: string; reason: string }
  /** The recorder itself threw. */
  | { failed: string };
