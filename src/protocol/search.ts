// What the daemon asks the isolate to search for, and what it finds.

import type { History } from '../steps/history.js';
import type { FunctionRef } from '../values/call.js';
import type { Value } from '../values/value.js';
import type { PlayedStep, Questions } from './play.js';

/** The stuff that inputs are made of, as the code and its README give it. */
export interface Tokens {
  /** Short literals, and the characters that patterns name. */
  texts: string[];
  /** Whole texts: those of the README's calls, and samples of the patterns. */
  phrases: string[];
  numbers: number[];
  /** The keys of the code's own tables. */
  keys: string[];
  /** For a search with an aim: the words in the code that changed, which may matter wherever an input has a word. */
  changed?: string[];
  /** The texts that the code's own errors are made of. */
  messages: string[];
  /** Whether the code reads the clock or sets a timer. */
  usesTime: boolean;
  /** Whether it may leave promise jobs behind. */
  usesPromises: boolean;
  /** Whether it names `NaN`, which is then a result like any other. */
  mentionsNaN: boolean;
}

/** A call that someone wrote. A blank stands for an argument that is no plain data. */
export interface Example {
  /** The name of the function or method, or `default`. */
  name: string;
  args: Value[];
}

/** An exported function or class. */
export interface Entry {
  file: string;
  path: string[];
  /** The function that a call of it enters first. */
  site: FunctionRef & { line: number };
}

/** What all of one file's orders go by. */
export interface Brief {
  file: string;
  /** FileShapes, packed. */
  shapes: string[];
  tokens: Tokens;
  examples: Example[];
  /** For an untyped file: the package's main file, whose objects its functions may take. */
  main?: string;
}

/** Its `file` and `fn` are what is given up on when it runs out of time. */
export type SearchOrder = FunctionRef &
  (
    | { task: 'list' }
    | {
        task: 'search';
        path: string[];
        /** The most executions to spend. */
        budget: number;
        /** Keeps numbers small, after a try that ran out of time or memory. */
        isCareful?: boolean;
        /** The traits of changed branches. Such a search spends its whole budget, and gives `tried` in place of finds. */
        aim?: number[];
        /** The traits that other exports' finds have. Those of the job's earlier orders count too. */
        covered?: number[];
      }
  );

/** A history that is worth having, with what it runs. */
export interface Find {
  history: History;
  steps: PlayedStep[];
}

export function traitsIn(finds: Find[]): Set<number> {
  const all = new Set<number>();
  for (const { steps } of finds) for (const { traits } of steps) for (const trait of traits) all.add(trait);
  return all;
}

/** V8's own error, or an endless loop, at the last step of a history whose inputs fit the declared types. */
export interface Crash {
  history: History;
  site: FunctionRef & { line: number };
  /** Absent for an endless loop. */
  error?: string;
}

/** Why the calls of a function led nowhere. */
export type Obstacle<Fault> = FunctionRef &
  ({ fault: Fault } | { threw: string } | { unmakeable: string } | { pollutes: true });

export interface Searched<Fault> {
  /** For a `list`. */
  entries: Entry[];
  finds: Find[];
  crashes: Crash[];
  obstacles: Obstacle<Fault>[];
  questions: Questions['members'];
  executions: number;
  /** For a search with an aim: each distinct history that it ran. */
  tried?: History[];
}
