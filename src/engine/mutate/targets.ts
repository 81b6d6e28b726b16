import { join } from 'node:path';
import type { Filters } from '../../options.js';
import { JinstaError, type Problem } from '../../problem.js';
import { findMutants, type Mutant } from '../../source/mutate/find-mutants.js';
import { sourceProblem } from '../../source/sources.js';
import { readText } from '../../source/text.js';
import { countedSources } from '../coverage.js';
import { affectedSince } from '../plan/changed.js';
import { checkShard } from '../plan/selection.js';
import type { Project } from '../project.js';

/** A mutant with its file, and its place among all of that file's. */
export type Seeded = Mutant & { file: string; index: number };

/** A file, and those of its mutants that are to be tried. */
export interface Target {
  file: string;
  source: string;
  mutants: Seeded[];
}

/**
 * The mutants that the filters select. They are dealt to shards one by one, so that shards are equal however large the
 * files are.
 */
export function findTargets(project: Project, filters: Filters): { targets: Target[]; problems: Problem[] } {
  const { paths = [], changed, shard = { index: 1, count: 1 } } = filters;
  checkShard(shard);
  const files = countedSources(project, paths);
  const problems: Problem[] = [];
  let seen = 0;
  const targets = (changed === undefined ? files : files.filter(affectedSince(project, changed))).flatMap((file) => {
    try {
      const source = readText(join(project.root, file)) ?? '';
      const mutants = findMutants(file, source)
        .map((mutant, index) => ({ ...mutant, file, index }))
        .filter(() => seen++ % shard.count === shard.index - 1);
      return mutants.length > 0 ? [{ file, source, mutants }] : [];
    } catch (error) {
      problems.push(sourceProblem(file, error));
      return [];
    }
  });
  return { targets, problems };
}

/** Each sandbox process reads a file for itself, so an edit during the run would mix up two versions' mutants. */
export function refuseEdited(project: Project, targets: Target[]): void {
  const edited = targets.find(({ file, source }) => readText(join(project.root, file)) !== source);
  if (edited) throw new JinstaError(`${edited.file} has changed while its faults were tried. Run jinsta mutate again.`);
}
