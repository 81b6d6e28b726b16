import { currentCall, type Verdict } from '../engine/judge/verdict.js';
import { lazy } from '../installation.js';
import { inputOf, resultDifferences } from '../values/call.js';
import { type Difference, differences, type Leniency, type Step } from '../values/compare.js';
import { show, visible } from '../values/display.js';
import { asTagged, type Value } from '../values/value.js';
import { LONGEST_VALUE, type Shown, shortener } from './call-line.js';
import { shorten } from './style.js';

const diff = lazy<typeof import('diff')>('diff');

const MOST_PATHS = 8;
const MOST_LINES = 30;
const CONTEXT_LINES = 2;
const CONTEXT_CHARACTERS = 30;

function showPath(path: Step[]): string {
  const steps = path.map((step, i) => {
    if (typeof step === 'number') return `[${step}]`;
    if (i === 0 && /^\[(this|args)\]$/.test(step)) return step.slice(1, -1);
    return /^[a-z_$][\w$]*$/i.test(step) ? `.${step}` : `[${show(step)}]`;
  });
  return /^(this|args)$/.test(steps[0] ?? '') ? steps.join('') : `result${steps.join('')}`;
}

function lineDiff(before: string, after: string, verbose: boolean): string[] | undefined {
  const patch = diff().structuredPatch('', '', `${before}\n`, `${after}\n`, '', '', {
    context: CONTEXT_LINES,
    maxEditLength: 1000,
  });
  const marked = (line: string): string =>
    visible(line.slice(1)).replace(/ +$/, (spaces) => (line[0] === ' ' ? spaces : '·'.repeat(spaces.length)));
  const lines = patch?.hunks.flatMap((hunk) => [
    `@@ line ${hunk.oldStart}`,
    ...hunk.lines.map((line) => `${line[0]} ${verbose ? marked(line) : shorten(marked(line), 2 * LONGEST_VALUE)}`),
  ]);
  return !lines || verbose || lines.length <= MOST_LINES
    ? lines
    : [...lines.slice(0, MOST_LINES), `… ${lines.length - MOST_LINES} more lines`];
}

/** Two long strings, each from just before the first place where they differ. */
function fromFirstDifference(before: string, after: string): string[] {
  let at = 0;
  while (at < before.length && before[at] === after[at]) at++;
  const start = Math.max(0, at - CONTEXT_CHARACTERS);
  const part = (text: string): string =>
    `${start > 0 ? '…' : ''}${shorten(show(text.slice(start, start + 2 * LONGEST_VALUE)), LONGEST_VALUE)}`;
  return [`@@ character ${at}`, `- ${part(before)}`, `+ ${part(after)}`];
}

function showDifference({ path, before, after }: Difference, verbose: boolean): string[] {
  const indented = (lines: string[]): string[] => [`${showPath(path)}:`, ...lines.map((line) => `  ${line}`)];
  if (typeof before === 'string' && typeof after === 'string') {
    const lines = before.includes('\n') || after.includes('\n') ? lineDiff(before, after, verbose) : undefined;
    if (lines) return indented(lines);
    if (Math.max(before.length, after.length) > LONGEST_VALUE) return indented(fromFirstDifference(before, after));
  }
  const side = (value: Value | undefined): string => {
    if (value === undefined) return 'nothing';
    return (asTagged(value)?.$ === 'function' ? 'the function ' : '') + shortener(verbose)(show(value));
  };
  return [`${showPath(path)}: [new] ${side(after)} [old] ${side(before)}`];
}

/** Whether the regression's own line can't show what changed. */
export function needsDiff({ new: now, old }: Shown): boolean {
  return (
    now === old || [now, old].some((text) => text !== null && (text.length > LONGEST_VALUE / 2 || text.includes('\\n')))
  );
}

/** Just the paths where a regressed call differs from its record. */
export function diffLines(verdict: Verdict, leniency: Leniency, verbose: boolean): string[] {
  const [saved, current] = [verdict.saved?.record, currentCall(verdict)];
  if (!saved || !current) return [];
  const most = verbose ? Number.POSITIVE_INFINITY : MOST_PATHS + 1;
  const ofInput = (part: 'this' | 'args'): Difference[] =>
    differences(inputOf(saved, part), inputOf(current, part), leniency, most).map((each) => ({
      ...each,
      path: [`[${part}]`, ...each.path],
    }));
  const found =
    verdict.change === 'arguments'
      ? [...ofInput('this'), ...ofInput('args')]
      : resultDifferences(saved, current, leniency, most);
  if (found === 'kind') return [];
  const lines = found.slice(0, most - 1).flatMap((each) => showDifference(each, verbose));
  return found.length >= most ? [...lines, '… and more; --verbose shows all'] : lines;
}
