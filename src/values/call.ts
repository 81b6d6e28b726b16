import { type Difference, differences, equal, type Leniency, type Rooted, rooted, type Step } from './compare.js';
import type { Value } from './value.js';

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

/** The outcome, and the state after of whichever inputs the call changed. */
export type Result = Outcome & Partial<Inputs>;

/** A function is known by its file and by `fn`, its path in that file: `Cart.add`, `counter/next`. */
export interface FunctionRef {
  file: string;
  fn: string;
}

export interface Call extends FunctionRef, Inputs {
  result: Result;
}

/** A callback is a function that is written in the probe and called by other code. */
export type CallKind = 'direct' | 'inner' | 'callback';

const VALUED = ['returns', 'throws', 'resolves', 'rejects'] as const;

/** The outcome's kind, and its value where it has exactly one. */
export function outcomeOf(outcome: Outcome): { kind: string; value?: Value } {
  for (const kind of VALUED)
    if (kind in outcome) return { kind, value: (outcome as Record<string, Value>)[kind] as Value };
  return { kind: 'pending' in outcome ? 'pending' : 'yields' };
}

export function inputOf(inputs: Inputs, part: keyof Inputs): Rooted {
  return { value: inputs[part] ?? null, root: [inputs.this ?? null, inputs.args] };
}

export function sameInputs(a: Inputs, b: Inputs, leniency: Leniency): boolean {
  return (['this', 'args'] as const).every((part) => equal(inputOf(a, part), inputOf(b, part), leniency));
}

/** The name that a function goes by on screen: the last step of its path, without the number that tells twins apart. */
export function labelOf(fn: string): string {
  return fn.slice(fn.lastIndexOf('/') + 1).replace(/~\d+$/, '');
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

/** A result's values that can be compared one by one, each with the path that leads to it. */
type Parts = [path: Step[], before: Rooted | undefined, after: Rooted | undefined][];

function outcomeParts(a: Outcome, b: Outcome): Parts | undefined {
  const [before, after] = [outcomeOf(a), outcomeOf(b)];
  if (before.kind !== after.kind) return undefined;
  if (!('yields' in a && 'yields' in b)) return [[[], rooted(before.value ?? null), rooted(after.value ?? null)]];
  const at = (list: Value[], i: number): Rooted | undefined => (i < list.length ? rooted(list[i] as Value) : undefined);
  const length = Math.max(a.yields.length, b.yields.length);
  const yields: Parts = Array.from({ length }, (_, i) => [[i], at(a.yields, i), at(b.yields, i)]);
  const ends = a.end && b.end ? outcomeParts(a.end, b.end) : a.end === b.end ? [] : undefined;
  return ends && [...yields, ...ends];
}

function stateAfter(call: Call, part: keyof Inputs): Rooted {
  const changed = call.result[part];
  return changed === undefined ? inputOf(call, part) : rooted(changed);
}

/** Where two calls' results differ; `'kind'` when they didn't even end the same way. */
export function resultDifferences(a: Call, b: Call, leniency: Leniency, most: number): Difference[] | 'kind' {
  const parts = outcomeParts(a.result, b.result);
  if (!parts) return 'kind';
  for (const part of ['this', 'args'] as const) {
    if (part in a.result || part in b.result) parts.push([[`[${part}]`], stateAfter(a, part), stateAfter(b, part)]);
  }
  const found: Difference[] = [];
  for (const [path, before, after] of parts) {
    if (found.length >= most) break;
    const here =
      before && after
        ? differences(before, after, leniency, most - found.length)
        : [{ path: [], before: before?.value, after: after?.value }];
    for (const difference of here) found.push({ ...difference, path: [...path, ...difference.path] });
  }
  return found;
}

export function sameResult(a: Call, b: Call, leniency: Leniency): boolean {
  const found = resultDifferences(a, b, leniency, 1);
  return found !== 'kind' && found.length === 0;
}
