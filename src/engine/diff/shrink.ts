// Offers plainer forms of a history: fewer steps, then less data. The caller keeps those that still show the difference.

import { upTo } from '../../steps/cut.js';
import { asToken, type History, type Step, type Term, withSteps } from '../../steps/history.js';
import { asTagged, type Fields } from '../../values/value.js';

const MOST_FORMS = 60;

/** How hard a history is to read. Steps weigh most, then characters, and odd characters more than letters. */
export function weightOf({ steps }: History): number {
  const weigh = (term: Term): number => {
    if (typeof term === 'number')
      return String(term).length + (Number.isInteger(term) ? 0 : 3) + Math.min(Math.abs(term), 1e6) / 2e6;
    // `''` weighs more than a short word, since a reader would assume that the difference is about empty strings.
    if (term === '') return 5;
    if (typeof term === 'string') return 1 + term.length + (term.match(/[^ -~]/g)?.length ?? 0) * 4;
    if (typeof term !== 'object' || term === null || asToken(term)) return 2;
    return Object.values(term).reduce((sum: number, part) => sum + 1 + weigh(part), asTagged(term) ? 4 : 1);
  };
  const answers = ({ turns = [] }: Step): Term => turns.map(({ answer }) => ('value' in answer ? answer.value : null));
  return steps.reduce((sum, step) => sum + 20 + weigh(step.args) + weigh(answers(step)) / 2, 0);
}

function* withoutRuns<T>(items: T[]): Generator<T[]> {
  for (let size = items.length >> 1 || items.length; size > 0; size >>= 1)
    for (let at = 0; at < items.length; at += size) yield items.toSpliced(at, size);
}

function* plainer(term: Term): Generator<Term> {
  if (typeof term === 'number')
    yield* new Set([1, 2, Math.trunc(term), Math.trunc(term / 10), Math.trunc(term / 2), term - Math.sign(term)]);
  else if (typeof term === 'string') for (const rest of withoutRuns([...term])) yield rest.join('');
  else if (Array.isArray(term)) {
    yield* withoutRuns(term);
    yield* plainerItems(term);
  } else if (typeof term === 'object' && term !== null && !asTagged(term)) {
    for (const [key, part] of Object.entries(term)) {
      yield Object.fromEntries(Object.entries(term).filter(([other]) => other !== key)) as Fields;
      for (const each of plainer(part)) yield { ...term, [key]: each };
    }
  }
}

function* plainerItems(items: Term[]): Generator<Term[]> {
  for (const [i, item] of items.entries()) for (const each of plainer(item)) yield items.with(i, each);
}

/** The lightest first. `last` is the step that differs. */
export function plainerForms(history: History, last: Step): History[] {
  const steps = history.steps.slice(0, history.steps.findIndex(({ id }) => id === last.id) + 1);
  const forms = [upTo(history, last.id), withSteps(history, steps)];
  for (const rest of withoutRuns(steps.slice(0, -1))) forms.push(withSteps(history, [...rest, steps.at(-1) as Step]));
  for (const [i, step] of steps.entries()) {
    const shorter = step.op === 'call' || step.op === 'new' ? [step.args.slice(0, -1)] : [];
    for (const args of [...shorter, ...plainerItems(step.args)])
      forms.push(withSteps(history, steps.with(i, { ...step, args })));
  }
  const weight = weightOf(history);
  const lighter = forms
    .map((form) => ({ form, weight: weightOf(form) }))
    .filter((each) => each.weight < weight && each.form.steps.length > 0);
  return lighter
    .sort((a, b) => a.weight - b.weight)
    .slice(0, MOST_FORMS)
    .map(({ form }) => form);
}
