import type { Boundary, Change, Part } from './boundary.js';
import { type Call, EXIT_CODE, type Inputs, inputOf, type Outcome, outcomeOf } from './call.js';
import { type Difference, differences, type Leniency, type Rooted, rooted, type Step } from './compare.js';
import type { Value } from './value.js';

/** A value of each of two results, and the path that leads to it. */
interface Sides {
  part: Part;
  path: Step[];
  before: Rooted | undefined;
  after: Rooted | undefined;
}

const optional = (value: Value | undefined): Rooted | undefined => (value === undefined ? undefined : rooted(value));

function outcomeParts(a: Outcome, b: Outcome): Sides[] | undefined {
  const [before, after] = [outcomeOf(a), outcomeOf(b)];
  if (before.kind !== after.kind) return undefined;
  if (!('yields' in a && 'yields' in b))
    return [{ part: 'outcome', path: [], before: rooted(before.value ?? null), after: rooted(after.value ?? null) }];
  const yields = Array.from(
    { length: Math.max(a.yields.length, b.yields.length) },
    (_, i): Sides => ({
      part: 'outcome',
      path: [i],
      before: optional(a.yields[i]),
      after: optional(b.yields[i]),
    }),
  );
  if (!a.end || !b.end) return a.end === b.end ? yields : undefined;
  const ends = outcomeParts(a.end, b.end);
  return ends && [...yields, ...ends];
}

function inputParts(before: (part: keyof Inputs) => Rooted, after: typeof before, parts: (keyof Inputs)[]): Sides[] {
  return parts.map((part) => ({
    part,
    path: [`[${part}]`],
    before: before(part),
    after: after(part),
  }));
}

/** A difference of a whole part, with nothing in it to compare. */
function wholeDifference(path: Step[], change: Change, boundary: Boundary | undefined): Difference {
  return { path, before: change.before, after: change.after, ...(boundary && { rule: boundary.ruleFor(change) }) };
}

function compareParts(parts: Sides[], leniency: Leniency, most: number, boundary?: Boundary): Difference[] {
  return parts.flatMap(({ part, path, before, after }): Difference[] => {
    const isPrivate = !!boundary?.isPrivate || part === 'variable' || part === 'exitCode';
    if (!before || !after) {
      const isItem = typeof path.at(-1) === 'number';
      return [wholeDifference(path, { part, before: before?.value, after: after?.value, isPrivate, isItem }, boundary)];
    }
    const found = differences(before, after, leniency, most, boundary && { ...boundary, part, isPrivate });
    return found.map((difference) => ({ ...difference, path: [...path, ...difference.path] }));
  });
}

function printDifferences({ result: a }: Call, { result: b }: Call, boundary?: Boundary): Difference[] {
  if (a.prints === b.prints) return [];
  return [wholeDifference(['[prints]'], { part: 'prints', before: a.prints, after: b.prints }, boundary)];
}

function stateParts({ result: { state: before = {} } }: Call, { result: { state: after = {} } }: Call): Sides[] {
  return Object.keys({ ...before, ...after }).map((name) => ({
    part: name === EXIT_CODE ? 'exitCode' : 'variable',
    path: ['[state]', name],
    before: optional(before[name]),
    after: optional(after[name]),
  }));
}

/** Whether a difference is that of two calls that didn't even end in the same way. */
export const isOtherEnding = ({ before, after }: Difference): boolean => before === undefined && after === undefined;

/** Where two calls' results differ: at least the first `most` places. With a `boundary`, each has its rule. */
export function resultDifferences(
  a: Call,
  b: Call,
  leniency: Leniency,
  most: number,
  boundary?: Boundary,
): Difference[] {
  if (JSON.stringify(a.result) === JSON.stringify(b.result)) return [];
  const parts = outcomeParts(a.result, b.result);
  if (!parts) return [wholeDifference([], { part: 'ending', before: undefined, after: undefined }, boundary)];
  const stateAfter = (call: Call) => (part: keyof Inputs) => optional(call.result[part]) ?? inputOf(call, part);
  const changed = (['this', 'args'] as const).filter((part) => part in a.result || part in b.result);
  parts.push(...inputParts(stateAfter(a), stateAfter(b), changed));
  return [
    ...compareParts(parts, leniency, most, boundary),
    ...printDifferences(a, b, boundary),
    ...compareParts(stateParts(a, b), leniency, most, boundary),
  ];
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
