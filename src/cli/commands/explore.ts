import { explore } from '../../engine/explore/explore.js';
import { withProject } from '../../engine/project.js';
import { refuseReadOnly } from '../../engine/record/harvest-folder.js';
import { explorationLines, findingLines } from '../../report/exploration.js';
import { problemLine } from '../../report/pretty.js';
import { Printer } from '../../report/printer.js';
import type { CliOptions, ExitCode } from '../flags.js';
import { withTightHeap } from '../tight-heap.js';

const INTERRUPTED = 130;
/** npm passes on a Ctrl-C that jinsta has had already. */
const ECHO_MS = 300;

/** The first Ctrl-C ends the search, and lets what was found be saved. Another ends the process, as it always does. */
function firstInterrupt(heard: () => void): AbortSignal {
  const [controller, usual] = [new AbortController(), process.listeners('SIGINT')];
  process.on('SIGINT', () => {
    if (controller.signal.aborted) return;
    controller.abort();
    heard();
    setTimeout(() => {
      for (const listener of usual) process.on('SIGINT', listener);
    }, ECHO_MS).unref();
  });
  for (const listener of usual) process.off('SIGINT', listener);
  return controller.signal;
}

export function main(options: CliOptions): Promise<ExitCode> {
  return withProject(options, async (project) => {
    if (!options.dryRun) refuseReadOnly(project.root);
    const printer = new Printer(project, options);
    const { root } = project;
    const signal = firstInterrupt(() => printer.remark('saving what was found; Ctrl-C again drops it'));
    const exploration = await withTightHeap(() => explore(project, { ...options, signal }));
    printer.result(exploration, () => [
      ...exploration.problems.map((problem) => problemLine(root, problem, printer.style)),
      ...findingLines(root, exploration, printer.style),
    ]);
    for (const line of explorationLines(exploration, printer.style, !!options.dryRun)) printer.remark(line);
    return exploration.isInterrupted ? INTERRUPTED : 0;
  });
}
