import { currentCall, type Verdict } from '../engine/judge/verdict.js';
import { type Departure, LOADING } from '../resources/exchange.js';
import type { CallKind, Result } from '../values/call.js';
import { type Call, type Inputs, isDirect } from '../values/call.js';
import { show, showEffects, showResult, showThis } from '../values/display.js';
import { labelOf } from '../values/function-path.js';
import { MARKS, oneLine, shorten } from './style.js';

export const LONGEST_VALUE = 100;

type Shorten = (text: string) => string;

const whole: Shorten = (text) => text;
export const shortener = (verbose: boolean): Shorten => (verbose ? whole : (text) => shorten(text, LONGEST_VALUE));

/** A result that is about to be saved is there to be read. */
const LONGEST_NEW_RESULT = 1200;
const KEPT_START = 25;
const KEPT_BEFORE_DIFFERENCE = 25;

/** Shortens a part of a result so that the place where it first differs from its `counterparts` stays in view. */
function keepingDifference(counterparts: string[]): Shorten {
  return (text) => {
    const other = counterparts.shift() ?? '';
    let at = 0;
    while (at < text.length && text[at] === other[at]) at++;
    const isOutOfView =
      text !== other &&
      at > LONGEST_VALUE - KEPT_BEFORE_DIFFERENCE &&
      Math.max(text.length, other.length) > LONGEST_VALUE;
    if (!isOutOfView) return shorten(text, LONGEST_VALUE);
    const rest = text.slice(at - KEPT_BEFORE_DIFFERENCE).replace(/^[\udc00-\udfff]/, '');
    return shorten(shorten(text, KEPT_START) + rest, LONGEST_VALUE);
  };
}

/** How to shorten a verdict's result, given the one that it is set against. */
function resultShortener({ status, kind }: Verdict, other: Call | undefined, cut: Shorten): Shorten {
  if (cut === whole) return cut;
  if (status === 'new' && isDirect(kind)) return (text) => shorten(text, LONGEST_NEW_RESULT);
  if (status === 'same' || !other) return cut;
  const counterparts: string[] = [];
  showWithEffects(other.result, (text) => (counterparts.push(text) ? text : ''));
  return keepingDifference(counterparts);
}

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

/** What the code sends or asks now, beside the nearest thing that was saved. */
function shownDeparture({ at, kind, asked, saved }: Departure, cut: Shorten): Pick<Shown, 'new' | 'old'> {
  const brief = (text = '', other = ''): string => oneLine(cut === whole ? text : keepingDifference([other])(text));
  const [now, then, when] = [brief(asked, saved), brief(saved, asked), at === LOADING ? 'while loading, ' : ''];
  if (kind === 'lost') return { new: `${when}doesn't send it`, old: `sends ${then}` };
  if (kind === 'order' || kind === 'crossed') return { new: `${when}has swapped ${now}`, old: `with ${then}` };
  const verb = kind === 'unanswered' ? 'asks' : 'sends';
  return { new: `${when}${verb} ${now}`, old: saved ? `${verb} ${then}` : `${verb} nothing like it` };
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
  if (verdict.departure) return { ...inputs, ...shownDeparture(verdict.departure, cut) };
  if (verdict.change === 'arguments' && saved && current)
    return { ...inputs, new: calledWith(current), old: calledWith(saved) };
  if (verdict.change === 'extra') return { ...inputs, new: 'called', old: 'not called, or less often' };
  if (verdict.change === 'order') return { ...inputs, new: 'called earlier', old: 'called after another callback' };
  return {
    name: inputs.name,
    this: inputs.this,
    args: inputs.args,
    new: current ? showing(current.result, resultShortener(verdict, saved, cut)) : null,
    old: saved ? showing(saved.result, resultShortener(verdict, current, cut)) : null,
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
