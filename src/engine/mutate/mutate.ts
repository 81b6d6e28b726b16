import { availableParallelism } from 'node:os';
import type { Filters } from '../../options.js';
import { JinstaError, type Problem } from '../../problem.js';
import type { MutantStatus } from '../../results.js';
import type { Project } from '../project.js';
import { Attempt } from './attempt.js';
import { type Baseline, survey } from './survey.js';
import { findTargets, refuseEdited, type Seeded, type Target } from './targets.js';

/** A mutant's jobs follow each other, so it takes several at once to keep a process from waiting for the daemon. */
const MUTANTS_PER_PROCESS = 4;

export interface Outcome {
  targets: Target[];
  statuses: Map<Seeded, MutantStatus>;
  /** Files in which no fault could be seeded. */
  problems: Problem[];
}

async function statusOf(project: Project, baseline: Baseline, mutant: Seeded): Promise<MutantStatus> {
  const attempt = new Attempt(project, baseline, mutant);
  if (await attempt.isCaught()) return 'Killed';
  return attempt.isReached ? 'Survived' : 'NoCoverage';
}

/** Tries each selected fault against the saved calls. Throws a JinstaError where those fail without one. */
export async function mutate(project: Project, filters: Filters): Promise<Outcome> {
  const { workingStore, pool, progress } = project;
  workingStore.load();
  if (!workingStore.exists)
    throw new JinstaError(
      'There is no calls.jin to try faults against. Save calls first, with `jinsta record`, `jinsta explore` or a $save probe.',
    );
  progress?.start('replaying the saved calls');
  const { targets, problems } = findTargets(project, filters);
  const statuses: Outcome['statuses'] = new Map();
  const mutants = targets.flatMap((target) => target.mutants);

  project.mutated = targets.map(({ file }) => file);
  project.start();
  const processes = Math.min(availableParallelism(), Math.ceil(mutants.length / 20));
  pool.widen(processes);
  const baseline = await survey(project);

  progress?.start('trying faults');
  // Those with a copy of their own come last, since a process holds one version of a file ready to run.
  const waiting = mutants.toSorted((a, b) => +a.needsCopy - +b.needsCopy).values();
  const tryWaiting = async (): Promise<void> => {
    for (const mutant of waiting) {
      statuses.set(mutant, await statusOf(project, baseline, mutant));
      progress?.update(statuses.size, mutants.length);
    }
  };
  await Promise.all(Array.from({ length: processes * MUTANTS_PER_PROCESS }, tryWaiting));
  refuseEdited(project, targets);
  return { targets, statuses, problems };
}
