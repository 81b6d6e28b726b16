import { Selection } from '../../engine/plan/selection.js';
import { withProject } from '../../engine/project.js';
import { Printer } from '../../report/printer.js';
import { counted } from '../../words.js';
import type { CliOptions, ExitCode } from '../flags.js';
import { savedAsData, savedAsLines } from '../saved-lines.js';

export function main(options: CliOptions): Promise<ExitCode> {
  return withProject(options, (project) => {
    const printer = new Printer(project, options);
    const store = project.workingStore.load();
    const { calls } = new Selection(project, options).plan();
    printer.result({ calls: calls.map((call) => savedAsData(store, call)) }, () =>
      savedAsLines(project.root, store, calls, printer.style),
    );
    for (const note of project.workingStore.notes) printer.remark(note);
    printer.remark(counted(calls.length, 'saved call'));
    return 0;
  });
}
