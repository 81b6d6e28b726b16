import type { PlayedStep } from '../../protocol/play.js';
import { type History, isCall, type Step, stepsUnder, tokensOf } from '../../steps/history.js';
import { printIfPossible } from '../../steps/print.js';
import { hasBlank } from '../../steps/sketch.js';
import { type FunctionRef, functionKey } from '../../values/call.js';
import { asTagged } from '../../values/value.js';

/** One step of a candidate, as the chooser sees it. */
export interface Call {
  id: number;
  label: FunctionRef;
  /** Its function's key. */
  fn: string;
  traits: number[];
  path: number;
  /** Its kind of outcome. */
  kind: string;
  step: Step;
}

/**
 * A history that gives in the sandbox what it gave when it was seen, with the code that each step runs there. `Origin`
 * lets whoever found it look it up again, such as its place in a recording's log.
 */
export interface Candidate<Origin = unknown> {
  history: History;
  /** The same for histories that differ only in their ids. */
  text: string;
  /** What it would add to calls.jin. This is an estimate until `keepFew` has written its records. */
  bytes: number;
  /** False for a call that only the project's own code makes. */
  isDirect: boolean;
  calls: Call[];
  origin: Origin;
}

/** What a line of calls.jin has besides its values. */
const LINE_BYTES = { alone: 100, case: 120, inCase: 130 };
const LARGE_PART_BYTES = 400;
const PLACE_BYTES = 50;

/** Whether it is one call of plain data, which needs no case. */
export function isAlone({ steps: [step, other], globals }: History): boolean {
  if (!step?.seen || other || globals || step.op !== 'call' || step.self !== undefined || step.turns) return false;
  const [target, token] = tokensOf(step);
  return (
    !token &&
    !!target &&
    target.$ !== 'made' &&
    'path' in target &&
    target.path.every((key) => typeof key === 'string') &&
    !hasBlank(step.seen.value)
  );
}

/** `true` and `false` are kinds of their own, since a check can break in either direction. */
function outcomeKind({ seen }: Step): string {
  const { ending = 'returns', value = null } = seen ?? {};
  return `${ending} ${asTagged(value)?.$ ?? (typeof value === 'boolean' || !value ? value : typeof value)}`;
}

/** A text that is equal for equal histories, or `undefined` for a history that can't be written as a case. */
export function textOf(history: History): string | undefined {
  const [first] = history.steps;
  if (first && (isAlone({ ...history, globals: undefined }) || first.target?.$ === 'internal'))
    return JSON.stringify([first.target, first.args, first.seen]);
  const printed = printIfPossible(history);
  return (
    printed && `${printed.imports.join('')}${printed.code}${JSON.stringify(history.steps.map(({ seen }) => seen))}`
  );
}

function linesBytesOf(step: Step): number {
  const inputs = JSON.stringify(step.args);
  // Where a stub is handed a large part of the step's own arguments, only the path to that part is stored.
  const storedBytes = (text: string): number =>
    text.length > LARGE_PART_BYTES && inputs.includes(text) ? PLACE_BYTES : text.length;
  const calls = stepsUnder(step)
    .filter(isCall)
    .map(({ args }) => JSON.stringify(args).length);
  const turns = (step.turns ?? []).map(({ args }) =>
    args.reduce<number>((sum, arg) => sum + storedBytes(JSON.stringify(arg)), 0),
  );
  return [...calls, ...turns].reduce((sum, bytes) => sum + LINE_BYTES.inCase + bytes, 0);
}

function bytesOf(history: History, text: string): number {
  if (isAlone({ ...history, globals: undefined })) return LINE_BYTES.alone + text.length;
  return history.steps.reduce((sum, step) => sum + linesBytesOf(step), LINE_BYTES.case + text.length);
}

/** `played` has a step for each of the history's. */
export function candidateOf<Origin>(
  history: History,
  played: PlayedStep[],
  text: string,
  isDirect: boolean,
  origin: Origin,
): Candidate<Origin> {
  const byId = new Map(played.map((each) => [each.id, each]));
  const calls = history.steps.flatMap((step): Call[] => {
    const { label = { file: '', fn: '' }, traits = [], path = 0 } = byId.get(step.id) ?? {};
    return label.fn || traits.length > 0
      ? [{ id: step.id, label, fn: functionKey(label), traits, path, kind: outcomeKind(step), step }]
      : [];
  });
  return { history, text, bytes: bytesOf(history, text), isDirect, calls, origin };
}
