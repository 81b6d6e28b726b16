import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { Selection } from '../engine/plan/selection.js';
import { Project } from '../engine/project.js';
import type { WatchOptions } from '../options.js';
import { JinstaError } from '../problem.js';
import { reportOf } from '../report/json.js';
import { Printer } from '../report/printer.js';
import { oxcParser } from '../source/tools.js';
import { warmUp } from './warm-up.js';
import { Watcher } from './watcher.js';

function savedCount(project: Project): number | undefined {
  try {
    return project.workingStore.load().size;
  } catch (error) {
    // The first run reports it, and the watcher goes on until the file is mended.
    if (error instanceof JinstaError) return undefined;
    throw error;
  }
}

export async function startWatching(
  options: WatchOptions,
): Promise<{ watcher: Watcher; project: Project; printer: Printer }> {
  const project = new Project(options);
  project.isWatched = true;
  const printer = new Printer(project, options);
  const absent = new Selection(project, options).paths.find(({ file }) => !existsSync(join(project.root, file)));
  if (absent) throw new JinstaError(`There is no ${absent.given} to watch.`);
  let isFirstRun = true;
  const watcher: Watcher = new Watcher(project.start(), options, (run) => {
    printer.run(run);
    const { failing } = watcher;
    if (failing) printer.remark(failing);
    options.onReport?.(reportOf(run));
    // Not before, since the first run is the largest, in time and in memory.
    if (isFirstRun) void warmUp(project, printer.style);
    isFirstRun = false;
  });
  // Loaded now, so that the first probe doesn't wait for it.
  oxcParser();
  await watcher.start();
  const count = savedCount(project);
  printer.remark(`watching ${project.root}`);
  if (count !== undefined) printer.remark(`cache loaded (${count} function calls)`);
  return { watcher, project, printer };
}
