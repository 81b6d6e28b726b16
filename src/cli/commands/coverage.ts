import { coverage, type FileCoverage } from '../../engine/coverage.js';
import { withProject } from '../../engine/project.js';
import { clickable } from '../../report/place.js';
import { problemLine } from '../../report/pretty.js';
import { Printer } from '../../report/printer.js';
import { oneLine, type Style } from '../../report/style.js';
import { counted } from '../../words.js';
import type { CliOptions, ExitCode } from '../flags.js';

function fileLines(root: string, { file, functions }: FileCoverage, { colors, cwd }: Style): string[] {
  const reached = functions.filter((each) => each.reached);
  const lines = [
    `${colors.bold(clickable(root, cwd, { file, line: null }))}  ${reached.length} of ${functions.length}`,
  ];
  if (reached.length > 0) lines.push(colors.green(oneLine(`  reached: ${reached.map(({ name }) => name).join(', ')}`)));
  for (const { name, line } of functions.filter((each) => !each.reached)) {
    lines.push(colors.yellow(`  not reached: ${oneLine(name)} (${clickable(root, cwd, { file, line })})`));
  }
  return lines;
}

export function main(options: CliOptions): Promise<ExitCode> {
  return withProject(options, async (project) => {
    const printer = new Printer(project, options);
    const result = await coverage(project, options.paths ?? []);
    printer.result(result, () => [
      ...result.files.flatMap((file) => fileLines(project.root, file, printer.style)),
      ...result.problems.map((problem) => problemLine(project.root, problem, printer.style)),
    ]);
    const below = result.percent < (options.min ?? 0);
    const percent = `${Math.floor(result.percent * 10) / 10}%${below ? `, below the minimum of ${options.min}%` : ''}`;
    printer.remark(`saved calls reach ${result.reached} of ${counted(result.total, 'function')}: ${percent}`);
    return below || result.problems.length > 0 ? 1 : 0;
  });
}
