import type { ExploreOptions } from '../../options.js';
import { JinstaError, type Problem } from '../../problem.js';
import type { Fault } from '../../protocol/guest.js';
import type { Brief, Entry, Obstacle, Searched } from '../../protocol/search.js';
import type { Exploration } from '../../results.js';
import { Study } from '../../source/types/study.js';
import type { Saved } from '../../store/records.js';
import { candidateOf, textOf } from '../choose/candidate.js';
import type { Guarded } from '../choose/choose.js';
import { guardedNow } from '../choose/guarded.js';
import { keepFew } from '../choose/keep.js';
import { shortened } from '../choose/shorten.js';
import { coverage } from '../coverage.js';
import { whatHappened } from '../explain/messages.js';
import type { Project } from '../project.js';
import { type Loss, Losses } from '../record/left-out.js';
import { Secrets } from '../secrets/secrets.js';
import { findingsOf } from './findings.js';
import { defaultBudget, listEntries, searchEntries } from './searcher.js';
import { distinctEntries, EXPLORED, filesToExplore, isGuarded, namedEntries, savedExamples } from './targets.js';

const NO_STEPS = { steps: [], stubs: {} };

/** A file comes after those that it imports, so that code is first searched through its nearest export. */
function briefsFor(project: Project, files: string[]): Map<string, Brief> {
  const study = new Study(project.sources, files);
  const depths = new Map(files.map((file) => [file, study.loadedBy(file).size]));
  return new Map(
    files
      .toSorted((a, b) => (depths.get(a) as number) - (depths.get(b) as number))
      .map((file) => {
        const brief = study.briefFor(file);
        return [file, { ...brief, examples: [...savedExamples(project, file), ...brief.examples] }];
      }),
  );
}

function noteObstacle(losses: Losses, obstacle: Obstacle<Fault>): void {
  let loss: Loss | undefined;
  if ('unmakeable' in obstacle) loss = { reason: 'inputs', detail: obstacle.unmakeable };
  else if ('pollutes' in obstacle)
    loss = { reason: 'effect', detail: 'it adds a global, or changes a built-in prototype' };
  else loss = losses.lossOf(NO_STEPS, { id: 0, ...obstacle });
  if (loss) losses.noteLive(obstacle, { ...loss, history: undefined });
}

/** The records of the few finds that are kept. */
async function keptFrom(
  project: Project,
  searches: Searched<Fault>[],
  guarded: Guarded,
  losses: Losses,
): Promise<Saved[]> {
  const found = new Map(searches.flatMap(({ finds }) => finds).map((find) => [textOf(find.history), find]));
  const all = [...found].flatMap(([text, { history, steps }]) =>
    text ? candidateOf(history, steps, text, true, null) : [],
  );
  const candidates = await shortened(project, all, guarded.traits, () => {});
  const members = new Map(searches.flatMap(({ questions }) => questions).map((member) => [`${member}`, member]));
  const secrets = new Secrets(project);
  return keepFew(project, candidates, {
    name: EXPLORED,
    arePicked: true,
    questions: { members: [...members.values()].sort(), fields: [] },
    guarded,
    preludesOf: (unfit) => unfit.map(() => undefined),
    isSafe(saved, candidate) {
      const isSecret = secrets.areInCalls(saved);
      if (isSecret) losses.noteCandidate(candidate, { reason: 'secret' });
      return !isSecret;
    },
    lost: (candidate, why) => losses.noteUnkept(candidate, why),
  });
}

/** Searches for inputs to the project's exports, and saves a choice of the calls. */
export async function explore(project: Project, options: ExploreOptions): Promise<Exploration> {
  const { workingStore, sources, progress } = project;
  const { budget, name, signal } = options;
  if (budget !== undefined && (!Number.isInteger(budget) || budget < 1))
    throw new JinstaError(`The budget must be a number of executions, such as 5000, not ${budget}.`);
  sources.counts = true;
  workingStore.load();
  const files = filesToExplore(project, options);
  project.start().pool.widen();
  project.phase('reading types');
  const guarded = await guardedNow(project, EXPLORED);
  const briefs = briefsFor(
    project,
    files.filter((file) => sources.info(file)),
  );

  const [problems, exported] = [[] as Problem[], [] as Entry[]];
  for (const [file, list] of await listEntries(project, [...briefs.values()], signal)) {
    if (Array.isArray(list)) exported.push(...list);
    else
      problems.push({
        file,
        line: null,
        message: `It was not explored, since ${whatHappened(list, project.settings)}.`,
      });
  }
  const distinct = distinctEntries(exported);
  const isPart = options.shard !== undefined || options.changed !== undefined || signal?.aborted;
  const selected = name === undefined ? distinct : namedEntries(project, distinct, name, !!isPart);
  const entries = selected.filter((entry) => !isGuarded(project, entry, guarded.traits));

  project.phase('searching');
  const outcomes = await searchEntries(project, briefs, entries, {
    // The budget follows from the exports of all shards together. Otherwise a shard, having fewer, would search each
    // one for longer and save no time.
    budget: budget ?? defaultBudget(selected.length * (options.shard?.count ?? 1)),
    signal,
  });
  const [losses, searches] = [new Losses(project), [] as Searched<Fault>[]];
  for (const [{ site }, outcome] of outcomes) {
    if (!('fault' in outcome)) searches.push(outcome);
    for (const obstacle of 'fault' in outcome ? [{ ...site, fault: outcome.fault }] : outcome.obstacles)
      noteObstacle(losses, obstacle);
  }

  project.phase('verifying calls');
  const [add, before] = [await keptFrom(project, searches, guarded, losses), workingStore.store.size];
  if (options.dryRun) workingStore.defer({ remove: [], add });
  else await workingStore.commit({ remove: [], add });
  const covered = await coverage(project, files);
  progress?.end();
  return {
    exports: selected.length,
    searched: outcomes.size,
    unsearched: entries.length - outcomes.size,
    executions: searches.reduce((sum, { executions }) => sum + executions, 0),
    saved: workingStore.store.size - before,
    contradicted: guarded.failing,
    functions: { reached: covered.reached, total: covered.total },
    branches: covered.branches,
    findings: findingsOf(searches.flatMap(({ crashes }) => crashes)),
    leftOut: losses
      .leftOut(covered)
      .filter(({ file }) => briefs.has(file))
      .map(({ file, name, line, reason, detail }) => ({ file, name, line, reason, detail })),
    problems: [...covered.problems, ...problems],
    isInterrupted: !!signal?.aborted,
  };
}
