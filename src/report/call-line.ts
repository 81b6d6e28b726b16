import { currentCall, type Verdict } from '../engine/judge/verdict.js';
import type { CallKind, Result } from '../values/call.js';
import { type Inputs, labelOf } from '../values/call.js';
import { show, showEffects, showResult, showThis } from '../values/display.js';
import { MARKS, oneLine, shorten } from './style.js';

export const LONGEST_VALUE = 100;

type Shorten = (text: string) => string;

const whole: Shorten = (text) => text;
export const shortener = (verbose: boolean): Shorten => (verbose ? whole : (text) => shorten(text, LONGEST_VALUE));

/** A verdict's parts as they are printed. */
export interface Shown {
  name: string;
  this: string;
  args: string[];
  new: string | null;
  old: string | null;
}

export function shownInputs(fn: string, inputs: Inputs, cut: Shorten = whole): Pick<Shown, 'name' | 'this' | 'args'> {
  return { name: oneLine(labelOf(fn)), this: cut(showThis(inputs)), args: inputs.args.map((arg) => cut(show(arg))) };
}

/** An expression is known by its text, which says all that there is to say of its inputs. */
export function callText({ name, this: self, args }: Pick<Shown, 'name' | 'this' | 'args'>, kind: CallKind): string {
  return kind === 'expression' ? name : `${name}[${self}](${args.join(', ')})`;
}

export function showWithEffects(result: Result, cut: Shorten = whole): string {
  return `${showResult(result, cut)} ${showEffects(result, cut)}`.trimEnd();
}

export function shownParts(verdict: Verdict, cut: Shorten = whole, showing = showWithEffects): Shown {
  const saved = verdict.saved?.record;
  const current = verdict.status === 'same' && !verdict.current ? saved : currentCall(verdict);
  const inputs = shownInputs(
    verdict.fn,
    (verdict.change === 'arguments' ? saved : (verdict.current ?? saved)) as Inputs,
    cut,
  );
  const calledWith = (call: Inputs): string => {
    const parts = shownInputs('', call, cut);
    return `called with ${call.this === undefined ? '' : `[${parts.this}]`}(${parts.args.join(', ')})`;
  };
  if (verdict.change === 'arguments' && saved && current)
    return { ...inputs, new: calledWith(current), old: calledWith(saved) };
  if (verdict.change === 'extra') return { ...inputs, new: 'called', old: 'not called, or less often' };
  if (verdict.change === 'order') return { ...inputs, new: 'called earlier', old: 'called after another callback' };
  return {
    ...inputs,
    new: current ? showing(current.result, cut) : null,
    old: saved ? showing(saved.result, cut) : null,
  };
}

/** `mark name[this](arg, arg) [new] result [old] result` */
export function callLine(verdict: Verdict, shown: Shown): string {
  const results = [
    shown.new !== null && `[new] ${shown.new}`,
    shown.old !== null && `[old] ${shown.old}`,
    verdict.faked && '[faked]',
  ];
  return [MARKS[verdict.status], callText(shown, verdict.kind), ...results].filter(Boolean).join(' ');
}
