import { withProject } from '../../engine/project.js';
import { refuseReadOnly } from '../../engine/record/harvest-folder.js';
import { record } from '../../engine/record/record.js';
import { Printer } from '../../report/printer.js';
import { recordingLines } from '../../report/recording.js';
import type { CliOptions, ExitCode } from '../flags.js';
import { withTightHeap } from '../tight-heap.js';

export function main(options: CliOptions): Promise<ExitCode> {
  return withProject(options, async (project) => {
    if (!options.dryRun) refuseReadOnly(project.root);
    // The terminal may close while the command runs, and what was seen is to be saved all the same.
    process.stderr.on('error', () => {});
    const isJson = options.reporter === 'json';
    // Standard output is the command's, unless a program is to read the report there.
    const printer = new Printer(project, { ...options, stdout: isJson ? process.stdout : process.stderr });
    const recording = await withTightHeap(() => record(project, { ...options, keepsStdout: isJson }));
    printer.result(recording, () => []);
    for (const line of recordingLines(project.root, recording, printer.style, !!options.dryRun)) printer.remark(line);
    return recording.exitCode;
  });
}
