import type { Run, Verdict } from '../engine/judge/verdict.js';
import { failsRun } from '../engine/judge/verdict.js';
import { type Decision, decide } from '../engine/save/decisions.js';
import { verdictLines } from '../report/pretty.js';
import type { Printer } from '../report/printer.js';
import { oneLine } from '../report/style.js';
import { functionKey } from '../values/call.js';
import type { Keyboard } from './keyboard.js';

/** Causes come first, since they decide what the user thinks of their callers. */
export function toReview(run: Run): Verdict[] {
  const failing = run.verdicts.filter((verdict) => failsRun(verdict, run) && verdict.status !== 'problem');
  return failing.sort((a, b) => Number(run.causes.has(a)) - Number(run.causes.has(b)));
}

function choices({ status, saved }: Verdict, siblings: number): [key: string, meaning: string][] {
  const offered: [string, string, boolean][] = [
    ['a', 'accept the new result', status !== 'missing'],
    ['A', `accept all ${siblings} of this function`, status !== 'missing' && siblings > 1],
    ['k', 'keep the saved one', true],
    ['f', 'forget the call', saved !== undefined],
    ['q', 'quit', true],
  ];
  return offered.filter(([, , applies]) => applies).map(([key, meaning]) => [key, meaning]);
}

/** Asks about one regression at a time. Quitting keeps the decisions made so far. */
export async function interview(run: Run, printer: Printer, keyboard: Keyboard): Promise<Decision[]> {
  const { colors } = printer.style;
  const queue = toReview(run);
  const total = queue.length;
  const decisions: Decision[] = [];
  keyboard.clear();
  while (queue.length > 0) {
    const verdict = queue[0] as Verdict;
    const siblings = queue.filter(
      (each) => each.status === verdict.status && functionKey(each) === functionKey(verdict),
    );
    const offered = choices(verdict, siblings.length);
    printer.lines([
      '',
      colors.bold(
        `${total - queue.length + 1} of ${total}${verdict.caseName ? `, in the case "${oneLine(verdict.caseName)}"` : ''}`,
      ),
      ...verdictLines(verdict, run, printer.style, true),
      offered.map(([key, meaning]) => `${colors.bold(key)} ${meaning}`).join('   '),
    ]);
    const key = await keyboard.next(offered.map(([each]) => each).join(''));
    if (key === 'q') break;
    const decided = key === 'A' ? siblings : [verdict];
    if (key !== 'k') decisions.push(...decide(key === 'f' ? 'forget' : 'accept', decided));
    for (const each of decided) queue.splice(queue.indexOf(each), 1);
  }
  return decisions;
}
