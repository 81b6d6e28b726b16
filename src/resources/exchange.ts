// What code asks of the world outside its process, and what it is told.

import type { Value } from '../values/value.js';

export interface Question {
  /** The resource, and then the statement, command or address: `pg SELECT 1`. */
  ask: string;
  args?: Value;
  /**
   * Details that are saved from the sandbox's run, and not from the real one, such as a child process's folder and
   * variables. A trial ignores them, and every later replay compares them.
   */
  how?: Value;
  /** A read has none. A `setting` prepares a connection, and is sent again for each new one. */
  is?: 'write' | 'setting';
}

export interface Exchange extends Question {
  answer?: Value;
}

/** What the outside world answered to one case. */
export interface Outside {
  /** Set where the case's file is run as a program: which of its servers, in the order of listening, gets the requests. */
  server?: number;
  /** The words after the program's file on its command line. */
  args?: string[];
  /** When the program started. */
  now?: number;
  /** How many top-level statements the sandbox skipped when the case was saved. */
  skipped?: number;
  /** `null` for a variable that the project read and that had no value. */
  env?: Record<string, string | null>;
  /** The project's own files that it read, so that `--changed` can follow them. */
  reads?: string[];
  loading?: Exchange[];
  /** By the position of the direct call. */
  steps: Exchange[][];
  /**
   * Set while the answers are as the command got them, and are being tried. Then order doesn't count, times may be
   * `slackMs` apart (for loading, and then by position), and `spare` has what other calls were told, for code that asks only once and remembers.
   */
  trial?: { slackMs: number[]; spare: Exchange[] };
}

/** How a run differs from what was saved. `at` is the position of a direct call, or `LOADING`. */
export interface Departure {
  at: number;
  kind: 'unanswered' | 'changed' | 'added' | 'lost' | 'order' | 'crossed';
  asked?: string;
  saved?: string;
}

/** What `$request` gave in a trial, to be set against what the real server sent. */
export interface RawResponse {
  status: number;
  headers: Record<string, string>;
  body: { base64: string };
}

export const LOADING = -1;

/** The most that one answer, request or response may take, in characters of JSON. */
export const MOST_ANSWER_BYTES = 64 * 1024;
/** Stands in the harvest for an answer that is larger. */
export const TOO_LARGE = 'too large';

export const isChance = ({ ask }: Question): boolean => ask.startsWith('random ');
export const isOfFiles = ({ ask }: Question): boolean => /^(file|folder|write) /.test(ask);

function sortedKeys(_: string, value: unknown): unknown {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return value;
  return Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)));
}

export const sortedJson = (value: Value): string => JSON.stringify(value, sortedKeys);

/** Equal for questions that are the same, and fit to be shown. */
export function textOfQuestion({ ask, args, how }: Question): string {
  return [ask, ...[args, how].flatMap((part) => (part === undefined ? [] : sortedJson(part)))].join(' ');
}

/** MongoDB's ids start with the second in which they were made, and a JWT holds such times and ids in its claims. */
const TIME =
  /(\beyJ[\w-]+\.eyJ[\w-]+\.[\w-]*|\b[\da-f]{24}\b|\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(?:\.\d+)?(?: ?(?:Z|[+-]\d\d:\d\d))?|(?<![\d.])\d{10}(?:\d{3}|\.\d{1,3})?(?!\d))/;

function msOf(time: string): number {
  if (time.startsWith('eyJ')) return 0;
  if (/^[\da-f]{24}$/.test(time)) return Number.parseInt(time.slice(0, 8), 16) * 1000;
  if (/^[\d.]+$/.test(time)) return Number(time.replace('.', '').padEnd(13, '0'));
  const iso = time.replace(' ', 'T').replace(' ', '');
  return Date.parse(/(Z|[+-]\d\d:\d\d)$/.test(iso) ? iso : `${iso}Z`);
}

/** The sandbox's clock stands still during a call, and the real one went on. So the times in two texts may differ a little. */
export function isAlike(a: string, b: string, slackMs: number): boolean {
  if (a === b) return true;
  const [left, right] = [a.split(TIME), b.split(TIME)];
  const isNear = (part: string, other: string, i: number): boolean =>
    part === other || (i % 2 === 1 && Math.abs(msOf(part) - msOf(other)) <= slackMs);
  return left.length === right.length && left.every((part, i) => isNear(part, right[i] as string, i));
}
