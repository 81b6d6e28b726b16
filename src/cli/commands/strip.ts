import { withProject } from '../../engine/project.js';
import { strip } from '../../engine/strip.js';
import { clickable } from '../../report/place.js';
import { problemLine } from '../../report/pretty.js';
import { Printer } from '../../report/printer.js';
import { counted } from '../../words.js';
import type { CliOptions, ExitCode } from '../flags.js';

export function main(options: CliOptions): Promise<ExitCode> {
  return withProject(options, async (project) => {
    const printer = new Printer(project, options);
    const { removed, problems } = await strip(project, options);
    printer.result(
      { removed: removed.map(({ file, line, identifier }) => ({ file, line, name: identifier })), problems },
      () => [
        ...removed.map((probe) => `${clickable(project.root, printer.style.cwd, probe)}: ${probe.identifier}`),
        ...problems.map((problem) => problemLine(project.root, problem, printer.style)),
      ],
    );
    printer.remark(`${options.dryRun ? 'would remove' : 'removed'} ${counted(removed.length, 'probe')}`);
    return problems.length > 0 ? 1 : 0;
  });
}
