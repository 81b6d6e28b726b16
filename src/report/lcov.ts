import { groupBy } from '../collections.js';
import { type Coverage, type FileCoverage, shareOf } from '../engine/coverage.js';

function section({ file, functions, lines, branches }: FileCoverage): string[] {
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
