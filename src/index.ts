import { explore as exploreProject } from './engine/explore/explore.js';
import type { Run } from './engine/judge/verdict.js';
import { mutate as tryFaults } from './engine/mutate/mutate.js';
import { checkOnce, runOnce } from './engine/once.js';
import { type Project, withProject } from './engine/project.js';
import type { CheckOptions, DiffOptions, ExploreOptions, MutateOptions, RunOptions, WatchOptions } from './options.js';
import { firstSteps } from './project/find-probes.js';
import { reportOf } from './report/json.js';
import { mutationReport } from './report/mutation.js';
import { mutationPrinter } from './report/mutation-text.js';
import { Printer } from './report/printer.js';
import type { DiffReport, Exploration, MutationReport, Report } from './results.js';
import { startWatching } from './watch/start.js';

export type * from './options.js';
export { JinstaError, type Problem } from './problem.js';
export type * from './results.js';

export interface Watch {
  runAll(): void;
  close(): Promise<void>;
  /** Resolves when the watcher has been closed, and rejects if it can't go on. */
  readonly closed: Promise<void>;
}

function once(options: RunOptions, work: (project: Project) => Promise<Run>): Promise<Report> {
  return withProject(options, async (project) => {
    const printer = new Printer(project, options);
    const result = await work(project);
    printer.run(result);
    if (result.files.length + result.problems.length === 0) {
      const narrowed = options.changed !== undefined || options.shard !== undefined;
      for (const text of narrowed ? ['Nothing to run in this selection.'] : firstSteps(project.files))
        printer.remark(text);
    }
    return reportOf(result);
  });
}

/** Replays the saved calls and runs the probes, once. A `$save` adds its calls. Rejects with a JinstaError if it can't run. */
export function run(options: RunOptions = {}): Promise<Report> {
  return once(options, (project) => runOnce(project, options));
}

/** Like `run`, but never writes, and also fails on a `$save` with unsaved calls and when there is no calls.jin. */
export function check(options: CheckOptions = {}): Promise<Report> {
  return once(options, (project) => checkOnce(project, options));
}

/** Seeds small faults in memory, and tells which of them `check` would pass. Rejects with a JinstaError if saved calls already fail. */
export function mutate(options: MutateOptions = {}): Promise<MutationReport> {
  return withProject(options, async (project) => {
    const print = mutationPrinter(project, options);
    const report = mutationReport(await tryFaults(project, options), options.min);
    print(report);
    return report;
  });
}

/** Searches for inputs to the exported functions and classes, and saves a few calls that guard them as they are. */
export function explore(options: ExploreOptions = {}): Promise<Exploration> {
  return withProject(options, (project) => exploreProject(project, options));
}

/** Searches for inputs on which the work tree and an earlier commit differ. It needs no calls.jin. */
export async function diff(options: DiffOptions = {}): Promise<DiffReport> {
  const [{ diffOnce }, { printComparison }] = await Promise.all([
    import('./engine/diff/diff.js'),
    import('./report/comparison.js'),
  ]);
  return withProject(options, async (project) => {
    const printer = new Printer(project, options);
    return printComparison(printer, await diffOnce(project, options), options.reporter);
  });
}

/** Runs everything once, and then whatever each change affects. Resolves when it is watching. */
export async function watch(options: WatchOptions = {}): Promise<Watch> {
  const { watcher } = await startWatching(options);
  return { runAll: () => watcher.runAll(), close: () => watcher.close(), closed: watcher.closed };
}
