import { mutate } from '../../engine/mutate/mutate.js';
import { withProject } from '../../engine/project.js';
import type { MutateOptions } from '../../options.js';
import { mutationReport } from '../../report/mutation.js';
import { mutationPrinter } from '../../report/mutation-text.js';
import type { CliOptions, ExitCode } from '../flags.js';

export function main(options: CliOptions): Promise<ExitCode> {
  return withProject(options, async (project) => {
    const print = mutationPrinter(project, options as MutateOptions);
    const report = mutationReport(await mutate(project, options), options.min);
    print(report);
    return report.ok ? 0 : 1;
  });
}
