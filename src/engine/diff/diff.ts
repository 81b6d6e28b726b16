// `jinsta diff`: runs the work tree beside the commit where its branch left a ref, on inputs that are aimed at what changed.

import { existsSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { DiffOptions } from '../../options.js';
import { JinstaError, type Problem } from '../../problem.js';
import { SETTINGS_NAME } from '../../project/read-settings.js';
import type { DiffSummary } from '../../results.js';
import { fileOf } from '../../source/paths.js';
import { STORE_NAME } from '../../store/records.js';
import { labelOf } from '../../values/function-path.js';
import type { Run } from '../judge/verdict.js';
import { emptyRun } from '../pass.js';
import { type Project, withProject } from '../project.js';
import { withHarvestFolder } from '../record/harvest-folder.js';
import { changesReported, isPartlyUnreached, unreachedMessage } from './account.js';
import { type Base, baseOf, touchedPaths } from './base.js';
import { writeOldTree } from './old-tree.js';
import { Plan } from './plan.js';
import { findDifferences } from './rounds.js';
import { saveDifferences } from './save.js';
import { scopeOf } from './scope.js';
import { Tally } from './tally.js';
import { removalOf, verdictOf } from './verdicts.js';

const LOCK_FILE_NOTE =
  "The lock file has changed. Both sides ran on today's packages, so a difference that comes from those is not seen.";

export interface Comparison {
  run: Run;
  summary: DiffSummary;
}

/** The old side runs with today's settings, so that a changed clock or locale is no difference in the code. */
function withOldSide<T>(project: Project, base: Base, work: (old: Project) => Promise<T>): Promise<T> {
  return withHarvestFolder((folder) => {
    const root = join(writeOldTree(base, folder), fileOf(base.top, project.root));
    mkdirSync(root, { recursive: true });
    for (const name of [SETTINGS_NAME, STORE_NAME]) rmSync(join(root, name), { force: true });
    writeFileSync(join(root, SETTINGS_NAME), '{}');
    const { setup } = project.settings;
    const settings = { ...project.settings, setup: setup && existsSync(join(root, setup)) ? setup : null };
    return withProject({ cwd: root, settings }, work);
  });
}

async function compare(
  old: Project,
  project: Project,
  touched: string[],
  options: DiffOptions,
  { run, summary }: Comparison,
): Promise<void> {
  const projects = { old, new: project };
  const report = (problem: Problem): void => void run.problems.push({ block: 'replay', problem });
  for (const side of [old, project]) side.sources.counts = true;
  const scope = scopeOf(projects, touched, options);
  if (scope.hasNewLockFile) run.notes.push(LOCK_FILE_NOTE);
  for (const problem of scope.problems) report(problem);
  // The exports of a file that doesn't parse are unknown, so going on would report them as removed or moved.
  if (scope.problems.length > 0) return;
  const plan = await Plan.of(scope, options.name);
  for (const problem of plan.problems) report(problem);
  run.notes.push(...plan.notes);

  const tally = new Tally(scope, plan.changes);
  const { differences, compared } = await findDifferences(projects, scope, plan, tally, options.budget);
  summary.inputs = compared.length;
  summary.changes = [
    ...changesReported(tally, differences, (change) => plan.whyUnreached(change)),
    ...plan.unreachedRewired(compared),
  ];
  run.verdicts = [...differences.map(verdictOf), ...plan.removed.map(({ file, name }) => removalOf(file, name))];
  run.files = [...new Set(run.verdicts.map(({ file }) => file))];
  for (const change of options.strict ? summary.changes.filter(isPartlyUnreached) : [])
    report({ file: change.file, line: change.unreachedLines[0] ?? change.line, message: unreachedMessage(change) });
  if (!options.save) return;
  const { saved, unsaved } = await saveDifferences(project, differences);
  run.saved = saved;
  for (const { fn } of unsaved.map(verdictOf))
    run.notes.push(
      `The input for ${labelOf(fn)} was not saved: its new result shows nothing, doesn't repeat, or holds a secret.`,
    );
}

/** Throws a JinstaError where there is nothing to compare with. */
export async function diffOnce(project: Project, options: DiffOptions): Promise<Comparison> {
  const { budget, ref = 'HEAD' } = options;
  if (budget !== undefined && !(Number.isInteger(budget) && budget > 0))
    throw new JinstaError(`The budget must be a number of executions, not ${budget}.`);
  const base = baseOf(project.root, ref);
  // A calls.jin that can't be read must stop this before the search, and not after.
  project.workingStore.load();
  const run: Run = { ...emptyRun(project), repository: base.top, refusesInside: false };
  const comparison: Comparison = { run, summary: { base: base.commit, inputs: 0, changes: [] } };
  const touched = touchedPaths(base).map((path) => fileOf(project.root, join(base.top, path)));
  await withOldSide(project, base, (old) => compare(old, project, touched, options, comparison));
  return comparison;
}
