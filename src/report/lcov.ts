import { groupBy } from '../collections.js';
import { type Coverage, type FileCoverage, shareOf } from '../engine/coverage.js';

/** lcov refuses a branch on a line that has no record, as a condition inside a statement of several lines would be. */
function linesWithBranches({ lines, branches }: FileCoverage): FileCoverage['lines'] {
  const known = new Set(lines.map(({ line }) => line));
  const added = [...groupBy(branches, ({ line }) => line)]
    .filter(([line]) => !known.has(line))
    .map(([line, arms]) => ({ line, reached: arms.some(({ reached }) => reached) }));
  return [...lines, ...added].sort((a, b) => a.line - b.line);
}

function section(coverage: FileCoverage): string[] {
  const { file, functions, branches } = coverage;
  const lines = linesWithBranches(coverage);
  const totals = (prefix: string, items: { reached: boolean }[]): string[] => [
    `${prefix}F:${items.length}`,
    `${prefix}H:${shareOf(items).reached}`,
  ];
  // Readers of the format know a function by its name alone.
  const named = [...groupBy(functions, ({ name }) => name).values()].flatMap((twins) =>
    twins.map((each, i) => ({ ...each, name: i === 0 ? each.name : `${each.name}~${i + 1}` })),
  );
  return [
    'TN:',
    `SF:${file}`,
    ...named.map(({ name, line }) => `FN:${line},${name}`),
    ...named.map(({ name, reached }) => `FNDA:${Number(reached)},${name}`),
    ...totals('FN', functions),
    ...branches.map(({ line, block, arm, reached }) => `BRDA:${line},${block},${arm},${Number(reached)}`),
    ...totals('BR', branches),
    ...lines.map(({ line, reached }) => `DA:${line},${Number(reached)}`),
    ...totals('L', lines),
    'end_of_record',
  ];
}

/** An lcov tracefile. Each count is 1 or 0: whether any saved call runs it. */
export const lcov = ({ files }: Coverage): string =>
  files
    .flatMap(section)
    .map((line) => `${line}\n`)
    .join('');
