import type { Project } from '../engine/project.js';
import type { MutateOptions } from '../options.js';
import { JinstaError } from '../problem.js';
import type { MutationReport, ReportedMutant } from '../results.js';
import { counted } from '../words.js';
import { countOf, shareText } from './mutation.js';
import { mutationPage } from './mutation-page.js';
import { clickable } from './place.js';
import { problemLine } from './pretty.js';
import { Printer } from './printer.js';
import { Progress } from './progress.js';
import { oneLine, type Style } from './style.js';

/** More faults than this in a row that no call reaches are one line: they all have the same remedy. */
const MOST_UNREACHED_LISTED = 3;

/** The faults that pass, with neighbours that no call reaches together. */
function passingRuns(mutants: ReportedMutant[]): ReportedMutant[][] {
  const runs: ReportedMutant[][] = [];
  for (const [i, mutant] of mutants.entries()) {
    const continues = mutant.status === 'NoCoverage' && mutants[i - 1]?.status === 'NoCoverage';
    if (continues) runs.at(-1)?.push(mutant);
    else if (mutant.status !== 'Killed') runs.push([mutant]);
  }
  return runs;
}

function fileLines(root: string, file: string, mutants: ReportedMutant[], { colors, cwd, verbose }: Style): string[] {
  const lineOf = (mutant: ReportedMutant | undefined): number => mutant?.location.start.line ?? 0;
  const rows = passingRuns(mutants).flatMap((run): [line: number, text: string][] => {
    const [first, last] = [lineOf(run[0]), lineOf(run.at(-1))];
    if (run.length > MOST_UNREACHED_LISTED && !verbose)
      return [[first, colors.yellow(`not reached: ${run.length} faults${last > first ? `, to line ${last}` : ''}`)]];
    return run.map((mutant) => {
      const edit = oneLine(mutant.description);
      return [lineOf(mutant), mutant.status === 'Survived' ? edit : `${colors.yellow('not reached:')} ${edit}`];
    });
  });
  const place = (line: number | null): string => clickable(root, cwd, { file, line });
  const width = place(lineOf(mutants.at(-1))).length;
  return [
    `${colors.bold(place(null))}  ${countOf(mutants, 'Killed')} of ${mutants.length} caught`,
    ...rows.map(([line, text]) => `  ${colors.dim(place(line).padEnd(width))}  ${text}`),
  ];
}

function summary({ files, caught, total, percent }: MutationReport, min = 0): string[] {
  if (total === 0) return ['no fault to try in this selection'];
  const unreached = countOf(
    Object.values(files).flatMap(({ mutants }) => mutants),
    'NoCoverage',
  );
  const below = percent < min ? `, below the minimum of ${min}%` : '';
  const missed = `check would pass ${counted(total - caught, 'fault')}${unreached > 0 ? `, of which no saved call reaches ${unreached}` : ''}`;
  return [
    ...(caught < total ? [missed] : []),
    `saved calls catch ${caught} of ${counted(total, 'fault')}: ${shareText(caught, total)}${below}`,
  ];
}

/** Shows progress from now on, and gives the way to print the report. */
export function mutationPrinter(project: Project, options: MutateOptions): (report: MutationReport) => void {
  const { reporter, stdout = process.stdout, min } = options;
  if (reporter !== undefined && !['pretty', 'json', 'html'].includes(reporter))
    throw new JinstaError(`There is no reporter "${reporter}" for mutate. It has the reporters pretty, json and html.`);
  const printer = new Printer(project, { ...options, reporter: reporter === 'html' ? undefined : reporter });
  // Standard output is mostly a file here, while somebody waits at the terminal.
  if (reporter && reporter !== 'pretty' && !options.stdout && process.stderr.isTTY)
    project.progress = new Progress((text) => process.stderr.write(text));
  return (report) => {
    project.progress?.end();
    if (reporter === 'html') stdout.write(mutationPage(report));
    if (reporter === undefined || reporter === 'html') return;
    printer.result(report, () => [
      ...Object.entries(report.files).flatMap(([file, { mutants }]) =>
        fileLines(project.root, file, mutants, printer.style),
      ),
      ...report.problems.map((problem) => problemLine(project.root, problem, printer.style)),
    ]);
    for (const text of summary(report, min)) printer.remark(text);
  };
}
