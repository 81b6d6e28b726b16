// What the daemon asks the isolate to do with a history, and what comes of it.

import type { History, Step } from '../steps/history.js';
import type { FunctionRef } from '../values/call.js';
import type { ExportedName, Observed } from './observed.js';

/** A smaller field that the callers read is kept with every call, and needs no question. */
export const SMALL_FIELD_BYTES = 200;

/** What the callers were seen to ask of objects. */
export interface Questions {
  /** Getters, and methods that take nothing, which answered with data. */
  members: [op: Step['op'], key: string][];
  /** The names of the properties that the callers' code reads. */
  fields: string[];
}

/** Its `file` and `fn` are what is given up on when several such orders run out of time. */
export type PlayOrder = FunctionRef & { history: History } & (
    | /** Plays it once, after the others of its job. */ { task: 'survey' }
    /** Cuts it down to the steps in `keep`, each of which must still run its traits. */
    | { task: 'cut'; keep: [id: number, traits: number[]][] }
    /**
     * Finds the plainest form in which it repeats in a new runtime, and ends that with its objects' own questions.
     * The steps of `prelude` came before it, and those are kept whose traces in the modules it needs.
     */
    | { task: 'finish'; prelude?: History }
    /** Plays it whatever was seen, and tells what its caller could see. */
    | { task: 'observe'; isFresh: boolean }
    /** Loads `file`, and tells what it exports. The history only names the file. */
    | { task: 'exports' }
  );

/** A step outside any stub. */
export interface PlayedStep {
  id: number;
  /** Whether it, and all under it, did what was seen. */
  fits: boolean;
  /** The function that answered it. */
  label?: FunctionRef;
  /** Numbers for the arms that it ran, and how often. */
  traits: number[];
  /** One number for the arms in its own function. */
  path: number;
}

/** Why a step didn't fit. */
export type Misfit<Fault> = { id: number } & (
  | { fault: Fault }
  | { threw: string }
  | { differs: 'result' | 'callbacks' }
);

export interface Played<Fault> {
  steps: PlayedStep[];
  /** The first. */
  misfit?: Misfit<Fault>;
  /** What a cut or a finish has made of the history. */
  history?: History;
  /** For a finish: the function behind each direct call of the case, by position. */
  labels?: (FunctionRef | null)[];
  /** The positions of the direct calls that threw. */
  throwing?: number[];
  /** For a finish: by property name, the position of the last direct call that reads it. */
  lastReads?: Record<string, number>;
  observed?: Observed<Fault>;
  exports?: ExportedName[];
}
