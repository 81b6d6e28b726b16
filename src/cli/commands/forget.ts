import { withProject } from '../../engine/project.js';
import { forget } from '../../engine/save/forget.js';
import { Printer } from '../../report/printer.js';
import { counted } from '../../words.js';
import type { CliOptions, ExitCode } from '../flags.js';
import { savedAsData, savedAsLines } from '../saved-lines.js';

const MOST_LISTED = 20;

export function main(options: CliOptions): Promise<ExitCode> {
  return withProject(options, async (project): Promise<ExitCode> => {
    const printer = new Printer(project, options);
    const store = project.workingStore.load();
    const { gone, stay } = await forget(project, options);
    const listed = options.verbose || options.dryRun ? gone : gone.slice(0, MOST_LISTED);
    printer.result({ calls: gone.map((call) => savedAsData(store, call)) }, () =>
      savedAsLines(project.root, store, listed, printer.style),
    );
    printer.remark(`${options.dryRun ? 'would drop' : 'dropped'} ${counted(gone.length, 'call')}`);
    if (stay > 0) printer.remark(`kept ${counted(stay, 'call')} that another probe saved too`);
    return 0;
  });
}
