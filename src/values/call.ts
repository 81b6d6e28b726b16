import type { Rooted } from './compare.js';
import type { FormatMark } from './format.js';
import type { Fields, Value } from './value.js';
import { asTagged } from './value.js';

/** `this` is absent when there is none. `this` and `args` may share parts. */
export interface Inputs {
  this?: Value;
  args: Value[];
}

export type Ending = { returns: Value } | { throws: Value };

export type Outcome =
  | Ending
  | { resolves: Value }
  | { rejects: Value }
  | { pending: true }
  /** `end` is absent for a generator that was left unfinished. */
  | { yields: Value[]; end?: Ending };

/** Stands among a result's `state`, and is for everyone to see. */
export const EXIT_CODE = 'process.exitCode';

/** What a direct call did besides giving its outcome. */
export interface Effects {
  prints?: string;
  /** The module variables that it wrote, as they were after it. One of another file is named `file#name`. */
  state?: Fields;
}

/** The outcome, the state after of whichever inputs the call changed, and its effects. */
export type Result = Outcome & Partial<Inputs> & Effects;

/** A function is known by its file and by `fn`, its path in that file: `Cart.add`, `counter/next`. */
export interface FunctionRef {
  file: string;
  fn: string;
}

/** The name that a file exports a function or its class under, such as `default`, or `true` for its own. */
export type Exported = string | true;

export interface Call extends FunctionRef, Inputs, FormatMark {
  result: Result;
  /** Set for a constructor's call that is replayed alone. */
  new?: true;
  /** Set for a call that is replayed alone, where its caller got the function from the file's exports. */
  imported?: Exported;
  /** The same by the way that the caller took: an export's name and the keys after it, and the file if it is another. */
  entry?: { file?: string; path: string[] };
}

/**
 * A callback is a function that is written in the probe and called by other code. An expression is a statement of
 * the probe whose value is recorded as if a call had given it.
 */
export type CallKind = 'direct' | 'inner' | 'callback' | 'expression';

/** Whether the probe itself asked for it. */
export function isDirect(kind: CallKind): boolean {
  return kind === 'direct' || kind === 'expression';
}

/** The outcome's kind, and its value where it has exactly one. */
export function outcomeOf(outcome: Outcome): { kind: string; value?: Value } {
  if ('returns' in outcome) return { kind: 'returns', value: outcome.returns };
  if ('throws' in outcome) return { kind: 'throws', value: outcome.throws };
  if ('resolves' in outcome) return { kind: 'resolves', value: outcome.resolves };
  if ('rejects' in outcome) return { kind: 'rejects', value: outcome.rejects };
  return { kind: 'pending' in outcome ? 'pending' : 'yields' };
}

export function givesNothingBack(outcome: Outcome): boolean {
  const { kind, value } = outcomeOf(outcome);
  return (kind === 'returns' || kind === 'resolves') && asTagged(value)?.$ === 'undefined';
}

/** Equal for the same inputs, whatever the function. */
export function inputsKey(inputs: Inputs): string {
  return JSON.stringify([inputs.this ?? null, ...inputs.args]);
}

export function inputOf(inputs: Inputs, part: keyof Inputs): Rooted {
  return { value: inputs[part] ?? null, root: [inputs.this ?? null, inputs.args] };
}

/** Equal for calls of one function with the same inputs. */
export function keyOf(call: FunctionRef & Inputs): string {
  return JSON.stringify([call.file, call.fn, call.args, call.this]);
}

/** Equal for calls that are one record. */
export function keyWithResult(call: Call): string {
  return keyOf(call) + JSON.stringify(call.result);
}

export function functionKey({ file, fn }: FunctionRef): string {
  return `${file}\n${fn}`;
}
