import { withProject } from '../../engine/project.js';
import { resolveConflicts } from '../../engine/save/resolve.js';
import { problemLine } from '../../report/pretty.js';
import { Printer } from '../../report/printer.js';
import { counted } from '../../words.js';
import type { CliOptions, ExitCode } from '../flags.js';

export function main(options: CliOptions): Promise<ExitCode> {
  return withProject(options, async (project) => {
    const printer = new Printer(project, options);
    const { kept, dropped, undecided } = await resolveConflicts(project, options.dryRun ?? false);
    printer.result({ kept, dropped, problems: undecided }, () =>
      undecided.map((problem) => problemLine(project.root, problem, printer.style)),
    );
    const outdated = dropped > 0 ? `, without ${counted(dropped, 'outdated result')}` : '';
    const next = options.dryRun || undecided.length > 0 ? '' : ' Next: `jinsta check`, then `git add calls.jin`.';
    printer.remark(`calls.jin ${options.dryRun ? 'would hold' : 'holds'} ${counted(kept, 'call')}${outdated}.${next}`);
    return undecided.length > 0 ? 1 : 0;
  });
}
