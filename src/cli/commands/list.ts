import { withProject } from '../../engine/project.js';
import { Selection } from '../../engine/selection.js';
import { Printer } from '../../report/printer.js';
import { counted } from '../../words.js';
import type { CliOptions, ExitCode } from '../commands.js';
import { savedAsData, savedAsLines } from '../saved-lines.js';

export function main(options: CliOptions): Promise<ExitCode> {
  return withProject(options, (project) => {
    const printer = new Printer(project, options);
    const store = project.ledger.load();
    const { calls } = new Selection(project, options).plan(false);
    printer.result({ calls: calls.map((call) => savedAsData(store, call)) }, () =>
      savedAsLines(project.root, store, calls, printer.style),
    );
    for (const note of project.ledger.notes) printer.remark(note);
    printer.remark(counted(calls.length, 'saved call'));
    return 0;
  });
}
