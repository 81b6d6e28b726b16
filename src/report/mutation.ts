import type { Outcome } from '../engine/mutate/mutate.js';
import type { Seeded } from '../engine/mutate/targets.js';
import { version } from '../installation.js';
import type { MutantStatus, MutationReport, ReportedMutant } from '../results.js';
import { edited } from '../source/mutate/find-mutants.js';
import { isTypeScript } from '../source/paths.js';
import { lineFinder } from '../source/text.js';
import { shorten } from './style.js';

/** Where Stryker's viewers turn from green to yellow, and to red. These are its own defaults. */
const THRESHOLDS = { high: 80, low: 60 };
const LONGEST_CODE = 48;

const flat = (code: string): string => code.replace(/\s*\n\s*/g, ' ').trim();

/** The edit with as much of the code around it as fits. */
function describe(source: string, mutant: Seeded): string {
  const { node, context, mutator, start, end } = mutant;
  const short = (code: string): string => shorten(flat(code), LONGEST_CODE);
  if (mutator === 'DroppedStatement') return `without ${shorten(flat(source.slice(start, end)), 2 * LONGEST_CODE)}`;
  const fitting = [context, node].find((part) => flat(source.slice(part.start, part.end)).length <= LONGEST_CODE);
  if (fitting) return `${flat(source.slice(fitting.start, fitting.end))} → ${flat(edited(source, mutant, fitting))}`;
  if (start === node.start && end === node.end && mutant.replacement.length <= LONGEST_CODE)
    return `${short(source.slice(start, end))} → ${flat(mutant.replacement)}`;
  // The two texts are cut where they differ, and not within a word.
  const [before, after] = [source.slice(node.start, node.end), edited(source, mutant, node)];
  let same = start - node.start;
  while (same < after.length && before[same] === after[same]) same++;
  const lead = before.slice(Math.max(0, same - LONGEST_CODE / 2), same);
  const from = lead.length < same ? same - lead.replace(/^[\w$]+/, '').length : 0;
  return [before, after].map((code) => (from > 0 ? '…' : '') + short(code.slice(from))).join(' → ');
}

export function mutationReport({ targets, statuses, problems }: Outcome, min = 0): MutationReport {
  const files = targets.map(({ file, source, mutants }) => {
    const lineOf = lineFinder(source);
    const positionOf = (offset: number) => ({
      line: lineOf(offset),
      column: offset === 0 ? 1 : offset - source.lastIndexOf('\n', offset - 1),
    });
    const reported = mutants.map(
      (mutant): ReportedMutant => ({
        id: `${file}#${mutant.index}`,
        mutatorName: mutant.mutator,
        location: { start: positionOf(mutant.start), end: positionOf(mutant.end) },
        replacement: mutant.replacement,
        description: describe(source, mutant),
        status: statuses.get(mutant) as MutantStatus,
      }),
    );
    return [file, { language: isTypeScript(file) ? 'typescript' : 'javascript', source, mutants: reported }] as const;
  });
  const [caught, total] = [[...statuses.values()].filter((status) => status === 'Killed').length, statuses.size];
  const percent = total === 0 ? 100 : (100 * caught) / total;
  return {
    schemaVersion: '2',
    thresholds: THRESHOLDS,
    framework: { name: 'jinsta', version: version() },
    files: Object.fromEntries(files),
    caught,
    total,
    percent,
    problems,
    ok: percent >= min && problems.length === 0,
  };
}

export const countOf = (mutants: ReportedMutant[], status: MutantStatus): number =>
  mutants.filter((mutant) => mutant.status === status).length;

/** Rounded down, so that only a whole net shows as 100%. */
export const shareText = (caught: number, total: number): string =>
  `${total === 0 ? 100 : Math.floor((1000 * caught) / total) / 10}%`;
