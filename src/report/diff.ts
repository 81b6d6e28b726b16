import { changesOf, inputChangesOf } from '../engine/judge/facts.js';
import { isOutside } from '../engine/judge/rules/rule.js';
import { type Criteria, currentCall, type Verdict } from '../engine/judge/verdict.js';
import { lazy } from '../installation.js';
import type { Difference } from '../values/compare.js';
import { isOtherEnding } from '../values/compare-calls.js';
import { show, showPath, visible } from '../values/display.js';
import { asTagged, type Value } from '../values/value.js';
import { LONGEST_VALUE, type Shown, shortener } from './call-line.js';
import { shorten } from './style.js';

const diff = lazy<typeof import('diff')>('diff');

const MOST_PATHS = 8;
const MOST_LINES = 30;
const CONTEXT_LINES = 2;
const CONTEXT_CHARACTERS = 30;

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

/** HTML is compared as its text. */
const asText = (value: Value | undefined): Value | undefined =>
  asTagged(value)?.$ === 'HTML' ? asTagged(value)?.value : value;

function showDifference({ path, ...sides }: Difference, verbose: boolean): string[] {
  const [before, after] = [asText(sides.before), asText(sides.after)];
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

/** Where a regressed call differs from its record. What changed only inside would distract from the rest. */
export function decidingDifferences(verdict: Verdict, criteria: Criteria, most: number): Difference[] {
  const [saved, current] = [verdict.saved?.record, currentCall(verdict)];
  if (!saved || !current) return [];
  const found =
    verdict.change === 'arguments'
      ? inputChangesOf(saved, current, criteria, most)
      : changesOf(saved, current, verdict.kind, criteria, most);
  const outside = found.filter(isOutside);
  return (outside.length > 0 ? outside : found).filter((difference) => !isOtherEnding(difference));
}

/** Just the paths where a regressed call differs from its record. */
export function diffLines(verdict: Verdict, criteria: Criteria, verbose: boolean): string[] {
  const most = verbose ? Number.POSITIVE_INFINITY : MOST_PATHS + 1;
  const found = decidingDifferences(verdict, criteria, most);
  const lines = found.slice(0, most - 1).flatMap((each) => showDifference(each, verbose));
  return found.length >= most ? [...lines, '… and more; --verbose shows all'] : lines;
}
