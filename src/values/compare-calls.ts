import type { Boundary } from './boundary.js';
import { type Call, EXIT_CODE, givesNothingBack, type Inputs, inputOf, type Outcome, outcomeOf } from './call.js';
import { type Difference, differences, type Leniency, type Rooted, rooted, type Step } from './compare.js';
import type { Value } from './value.js';

/** A value of each of two results, and the path that leads to it. */
interface Part {
  path: Step[];
  before: Rooted | undefined;
  after: Rooted | undefined;
  root?: Boundary['root'];
}

/** Stands for the difference between calls that didn't even end in the same way. */
export const OTHER_ENDING: Difference = { path: [], before: undefined, after: undefined };

const optional = (value: Value | undefined): Rooted | undefined => (value === undefined ? undefined : rooted(value));

function outcomeParts(a: Outcome, b: Outcome): Part[] | undefined {
  const [before, after] = [outcomeOf(a), outcomeOf(b)];
  if (before.kind !== after.kind) return undefined;
  if (!('yields' in a && 'yields' in b))
    return [{ path: [], before: rooted(before.value ?? null), after: rooted(after.value ?? null) }];
  const yields = Array.from({ length: Math.max(a.yields.length, b.yields.length) }, (_, i) => ({
    path: [i],
    before: optional(a.yields[i]),
    after: optional(b.yields[i]),
  }));
  if (!a.end || !b.end) return a.end === b.end ? yields : undefined;
  const ends = outcomeParts(a.end, b.end);
  return ends && [...yields, ...ends];
}

function inputParts(before: (part: keyof Inputs) => Rooted, after: typeof before, parts: (keyof Inputs)[]): Part[] {
  return parts.map((part) => ({
    path: [`[${part}]`],
    before: before(part),
    after: after(part),
    root: part === 'this' ? 'receiver' : undefined,
  }));
}

function compareParts(parts: Part[], leniency: Leniency, most: number, boundary?: Boundary): Difference[] {
  return parts.flatMap(({ path, before, after, root }): Difference[] => {
    if (!before || !after) return [{ path, before: before?.value, after: after?.value }];
    const found = differences(before, after, leniency, most, boundary && { ...boundary, root: boundary.root ?? root });
    return found.map((difference) => ({ ...difference, path: [...path, ...difference.path] }));
  });
}

/** Printing is the result of a call that gives nothing back, if it printed at all. Other printing is debugging. */
function printDifferences({ result: a }: Call, { result: b }: Call): Difference[] {
  if (a.prints === b.prints) return [];
  const isResult = a.prints !== undefined && givesNothingBack(a);
  return [{ path: ['[prints]'], before: a.prints, after: b.prints, ...(!isResult && { inside: true }) }];
}

/** Where two calls' results differ: at least the first `most` places. With a `boundary`, those inside it are marked. */
export function resultDifferences(
  a: Call,
  b: Call,
  leniency: Leniency,
  most: number,
  boundary?: Boundary,
): Difference[] {
  const parts = outcomeParts(a.result, b.result);
  if (!parts) return [OTHER_ENDING];
  const stateAfter = (call: Call) => (part: keyof Inputs) => optional(call.result[part]) ?? inputOf(call, part);
  const changed = (['this', 'args'] as const).filter((part) => part in a.result || part in b.result);
  parts.push(...inputParts(stateAfter(a), stateAfter(b), changed));
  const [before = {}, after = {}] = [a.result.state, b.result.state];
  const variables = Object.keys({ ...before, ...after }).flatMap((name): Difference[] => {
    const part = { path: ['[state]', name], before: optional(before[name]), after: optional(after[name]) };
    const found = compareParts([{ ...part, root: 'private' }], leniency, most, boundary);
    return (part.before && part.after) || name === EXIT_CODE ? found : found.map((each) => ({ ...each, inside: true }));
  });
  return [...compareParts(parts, leniency, most, boundary), ...printDifferences(a, b), ...variables];
}

export function inputDifferences(
  a: Inputs,
  b: Inputs,
  leniency: Leniency,
  most: number,
  boundary?: Boundary,
): Difference[] {
  const parts = inputParts(
    (part) => inputOf(a, part),
    (part) => inputOf(b, part),
    ['this', 'args'],
  );
  return compareParts(parts, leniency, most, boundary);
}

export function sameResult(a: Call, b: Call, leniency: Leniency): boolean {
  return resultDifferences(a, b, leniency, 1).length === 0;
}
