import { groupBy } from '../collections.js';
import { failsRun, type Run, type Verdict } from '../engine/judge/verdict.js';
import type { Block } from '../results.js';
import { functionKey, isDirect } from '../values/call.js';
import { labelOf } from '../values/function-path.js';
import { counted, some } from '../words.js';
import { decidingDifferences } from './diff.js';
import { MARKS, oneLine, paint, type Style } from './style.js';

// What a block of the pretty report lists, and what it only counts.

const FOLD_PAST = 20;
/** Two calls with one difference are read as quickly as one and a count. */
const LEAST_ALIKE = 3;
const MOST_COMPARED_PATHS = 4;

/** A block's verdicts. Same calls are nearly all that a large project has, so once they fold they are only counted. */
export interface Tally {
  verdicts: Verdict[];
  same: number;
  inner: number;
}

export interface Folded {
  shown: Verdict[];
  /** The lines that count the rest. */
  counts: string[];
  /** For a shown regression, how many more calls have the very same difference. */
  alike: Map<Verdict, number>;
}

export function tally(run: Run, block: Block, verbose: boolean): Tally {
  const found: Tally = { verdicts: [], same: 0, inner: 0 };
  const folds = (): boolean => !verbose && found.same > FOLD_PAST;
  for (const verdict of run.verdicts) {
    if (verdict.block !== block || run.repeats.has(verdict)) continue;
    if (!isDirect(verdict.kind)) found.inner++;
    if (verdict.status === 'same') found.same++;
    if (verdict.status !== 'same' || !folds()) found.verdicts.push(verdict);
  }
  if (folds()) found.verdicts = found.verdicts.filter(({ status }) => status !== 'same');
  return found;
}

function insideLines(verdicts: Verdict[], style: Style): string[] {
  const lines = [...groupBy(verdicts, functionKey).values()].map((group) => {
    const { fn, file } = group[0] as Verdict;
    const paths = [...new Set(group.flatMap(({ inside = [] }) => inside))];
    return `${MARKS.inside} ${labelOf(fn)} in ${file}, ${counted(group.length, 'call')}: ${some(paths, 5)}`;
  });
  const rest = `${MARKS.inside} ${counted(lines.length - FOLD_PAST, 'more function')} (--verbose lists them)`;
  const shown = lines.length > FOLD_PAST + 1 ? [...lines.slice(0, FOLD_PAST), rest] : lines;
  return shown.map((line) => paint(style, 'inside', oneLine(line)));
}

function groupAlike(verdicts: Verdict[], run: Run): Verdict[][] {
  const regressed = verdicts.filter(({ status }) => status === 'regressed');
  if (regressed.length < LEAST_ALIKE) return [];
  const groups = groupBy(regressed, (verdict) => {
    const found = decidingDifferences(verdict, run.criteria, MOST_COMPARED_PATHS);
    if (found.length === 0 || found.length >= MOST_COMPARED_PATHS) return verdict;
    const sides = JSON.stringify(found.map(({ path, before, after }) => ({ path, before, after })));
    // Whole results such as `true` and `false` are alike by chance, unless one function gave them.
    return (found.some(({ path }) => path.length > 0) ? '' : functionKey(verdict)) + sides;
  });
  return [...groups.values()].filter((group) => group.length >= LEAST_ALIKE);
}

/** A failing direct call is folded only into another with the same difference. */
export function fold({ verdicts, same, inner }: Tally, run: Run, style: Style): Folded {
  if (style.verbose) return { shown: verdicts, counts: [], alike: new Map() };
  const repeated = groupAlike(verdicts, run);
  const copies = new Set(repeated.flatMap((group) => group.slice(1)));
  const causes = new Set(verdicts.map((verdict) => run.causes.get(verdict)));
  const hasFewCallbacks = verdicts.filter(({ kind }) => kind === 'callback').length <= FOLD_PAST;
  let failingInner = 0;
  const folds = (verdict: Verdict): boolean => {
    if (verdict.status === 'inside') return true;
    const isOutside = isDirect(verdict.kind) || (verdict.kind === 'callback' && hasFewCallbacks);
    if (isOutside || inner <= FOLD_PAST || verdict.status === 'problem') return false;
    return !failsRun(verdict, run) || (!causes.has(verdict) && ++failingInner > FOLD_PAST);
  };
  const distinct = verdicts.filter((verdict) => !copies.has(verdict));
  const groups = groupBy(distinct, (verdict) => (folds(verdict) ? verdict.status : 'shown'));
  const counts = (['new', 'same', 'retired', 'regressed', 'missing'] as const).flatMap((status) => {
    const more = status === 'regressed' || status === 'missing' ? 'more ' : '';
    const [count, noun] =
      status === 'same' && same > FOLD_PAST
        ? [same, 'same call']
        : [groups.get(status)?.length, `${more}${status} inner call`];
    return count ? [paint(style, status, `${MARKS[status]} ${counted(count, noun)} (--verbose lists them)`)] : [];
  });
  return {
    shown: groups.get('shown') ?? [],
    counts: [...counts, ...insideLines(groups.get('inside') ?? [], style)],
    alike: new Map(repeated.map((group) => [group[0] as Verdict, group.length - 1])),
  };
}
