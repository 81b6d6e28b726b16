import { countedSources, coverage, type FileCoverage } from '../../engine/coverage.js';
import { withProject } from '../../engine/project.js';
import { lcov } from '../../report/lcov.js';
import { clickable } from '../../report/place.js';
import { problemLine } from '../../report/pretty.js';
import { Printer } from '../../report/printer.js';
import { oneLine, type Style } from '../../report/style.js';
import { counted } from '../../words.js';
import type { CliOptions, ExitCode } from '../flags.js';

/** Neighbours among a file's counted lines are joined, as in `3, 7-12`. */
function rangesNotRun(lines: FileCoverage['lines']): string[] {
  return lines.flatMap(({ line, reached }, i) => {
    if (reached || lines[i - 1]?.reached === false) return [];
    const next = lines.findIndex((each, j) => j > i && each.reached);
    const last = lines.at(next === -1 ? -1 : next - 1)?.line;
    return [last === line ? `${line}` : `${line}-${last}`];
  });
}

function fileLines(root: string, { file, functions, ...parts }: FileCoverage, { colors, cwd }: Style): string[] {
  const reached = functions.filter((each) => each.reached);
  const lines = [
    `${colors.bold(clickable(root, cwd, { file, line: null }))}  ${reached.length} of ${functions.length}`,
  ];
  if (reached.length > 0) lines.push(colors.green(oneLine(`  reached: ${reached.map(({ name }) => name).join(', ')}`)));
  for (const { name, line } of functions.filter((each) => !each.reached)) {
    lines.push(colors.yellow(`  not reached: ${oneLine(name)} (${clickable(root, cwd, { file, line })})`));
  }
  const notRun = rangesNotRun(parts.lines);
  const oneWay = new Set(parts.branches.filter((each) => !each.reached).map(({ line }) => line));
  const partly = parts.lines.filter(({ line, reached }) => reached && oneWay.has(line)).map(({ line }) => line);
  if (notRun.length > 0) lines.push(colors.yellow(`  lines not run: ${notRun.join(', ')}`));
  if (partly.length > 0) lines.push(colors.yellow(`  lines with a branch not taken: ${partly.join(', ')}`));
  return lines;
}

export function main(options: CliOptions): Promise<ExitCode> {
  return withProject(options, async (project) => {
    const isLcov = (options.reporter as string) === 'lcov';
    const printer = new Printer(project, isLcov ? { ...options, reporter: 'json' } : options);
    project.sources.counts = true;
    const result = await coverage(project, countedSources(project, options.paths ?? []));
    if (isLcov) process.stdout.write(lcov(result));
    else
      printer.result(result, () => [
        ...result.files.flatMap((file) => fileLines(project.root, file, printer.style)),
        ...result.problems.map((problem) => problemLine(project.root, problem, printer.style)),
      ]);
    const below = result.percent < (options.min ?? 0);
    const percent = `${Math.floor(result.percent * 10) / 10}%${below ? `, below the minimum of ${options.min}%` : ''}`;
    const { lines, branches } = result;
    printer.remark(
      `saved calls run ${lines.reached} of ${counted(lines.total, 'line')} and ${branches.reached} of ${branches.total} branches`,
    );
    printer.remark(`saved calls reach ${result.reached} of ${counted(result.total, 'function')}: ${percent}`);
    return below || result.problems.length > 0 ? 1 : 0;
  });
}
