// What a caller can see when a history is played. `jinsta diff` sets two of these against each other.

import type { History, Settlement } from '../steps/history.js';
import type { FunctionRef } from '../values/call.js';
import type { Value } from '../values/value.js';

/** The tags that only an observed value has. */
export const OBSERVED = {
  /** An instance or a factory's object, by its public data. */
  object: 'instance',
  /** An error that V8 made. Its text is for people, and holds names of variables. */
  crash: 'crash',
} as const;

export interface ObservedTurn {
  /** The step that it came under. */
  step: number;
  stub: number;
  args: Value[];
  /** As text. Absent where the stub gave nothing back. */
  answer?: string;
}

export interface ObservedStep {
  id: number;
  ending: Settlement;
  value: Value;
  /** The arguments after the call, where any is an object. */
  args?: Value[];
  /** Set where it gave back the object that it used. */
  isSelf?: true;
  /** For the last step: the object that it used, after the call. */
  self?: Value;
  prints?: string;
  /** For the last step: what the history has added to the built-in prototypes. */
  polluted?: string[];
  label?: FunctionRef;
}

export interface Observed<Fault> {
  steps: ObservedStep[];
  turns: ObservedTurn[];
  traits: number[];
  /** The first step that has no result. */
  stopped?: { id: number; fault: Fault };
  /** The properties that an object's methods read while they answered with data. Each is told once in a job. */
  spokenFor?: string[];
  /** For a new runtime: the history with the results and the turns that it had there. */
  retold?: History;
}

export interface ExportedName {
  name: string;
  kind: 'function' | 'object' | 'data';
}
