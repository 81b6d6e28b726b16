// A function's path in its file, as calls.jin writes it under `fn`. This is the one place that takes such a text apart.
//
//   price           a top-level function          Cart.add      a member of a class
//   counter/next    within a function or object   Cart.size=    a setter
//   get~2           the second of that path       $save/…       written in a probe
//   $save/=a.b      a probe's bare expression     $save/stub~~2/…  made by the probe's second call of `stub`

import { getOrCreate } from '../collections.js';

/** The path of the probe in a case. */
export const PROBE_FN = '$save';
export const REQUEST_FN = `${PROBE_FN}/$request`;
export const ANONYMOUS = '(anonymous)';
const EXPRESSION = `${PROBE_FN}/=`;

export interface FunctionPath {
  /** The names that lead to it from the top of its file, through functions, objects and classes alike. */
  steps: string[];
  /** What it goes by on screen: `add`, or `Cart.add` for a member. */
  label: string;
  /** The steps of its label. */
  labelSteps: string[];
  /** The last of its steps. */
  name: string;
  /** The first of its steps. */
  top: string;
  /** The path without the number that tells twins apart. */
  unnumbered: string;
  isTwin: boolean;
  isMember: boolean;
  /** Whether it lies within a function or an object. */
  isNested: boolean;
  /** Whether its whole path is one name. */
  isTopLevel: boolean;
  isAnonymous: boolean;
  /** Whether a step is a `#private` member. */
  isPrivate: boolean;
  isInProbe: boolean;
}

const parsed = new Map<string, FunctionPath>();

function parse(fn: string): FunctionPath {
  const isExpression = fn.startsWith(EXPRESSION);
  const unnumbered = isExpression ? fn : fn.replace(/~\d+$/, '');
  const label = isExpression ? fn.slice(EXPRESSION.length) : unnumbered.slice(unnumbered.lastIndexOf('/') + 1);
  const [steps, labelSteps] = [unnumbered.split(/[/.]/), label.split('.')];
  const isTwin = unnumbered !== fn;
  return {
    steps,
    label,
    labelSteps,
    name: labelSteps.at(-1) as string,
    top: steps[0] as string,
    unnumbered,
    isTwin,
    isMember: labelSteps.length > 1,
    isNested: fn.includes('/'),
    isTopLevel: steps.length === 1 && !isTwin,
    isAnonymous: label === ANONYMOUS,
    isPrivate: fn.includes('#'),
    isInProbe: fn.startsWith(`${PROBE_FN}/`),
  };
}

export function pathOf(fn: string): FunctionPath {
  return getOrCreate(parsed, fn, () => parse(fn));
}

export function labelOf(fn: string): string {
  return pathOf(fn).label;
}

/** Whether `fn` is the function `outer`, or is written within it. */
export function liesWithin(fn: string, outer: string): boolean {
  return fn === outer || fn.startsWith(`${outer}/`);
}

/** The names that `--name` knows a function by. */
export function namesOf(fn: string): string[] {
  const { label, labelSteps } = pathOf(fn);
  return [fn, fn.replaceAll('/', '.'), label, ...labelSteps];
}

/** A name from the source as one step, without the characters that mean something in a path. */
export function asStep(name: string): string {
  return name.replace(/[/~\n]/g, '_');
}

export function nestedPath(outer: string, name: string): string {
  return outer ? `${outer}/${name}` : name;
}

export function twinPath(fn: string, count: number): string {
  return count > 1 ? `${fn}~${count}` : fn;
}

export function expressionPath(text: string): string {
  return EXPRESSION + text;
}

/** The path of a function that the probe's helper made on a later `turn` than its first. */
export function madeOnTurn(fn: string, turn: number): string {
  return fn.replace(/\/[^/]*$/, `~~${turn}$&`);
}
