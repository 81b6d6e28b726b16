// Runs searches in the sandbox. What is done with their finds is the caller's business.

import { availableParallelism } from 'node:os';
import { concatenated, groupBy } from '../../collections.js';
import type { Fault } from '../../protocol/guest.js';
import { type Brief, type Entry, type Searched, type SearchOrder, traitsIn } from '../../protocol/search.js';
import type { Project } from '../project.js';

const BUDGET = { least: 1500, most: 20_000, shared: 240_000 };

/**
 * The most executions for one export. Most searches end long before, when they find nothing new. Many exports share the
 * same room in calls.jin, so each has less use for rare finds.
 */
export const defaultBudget = (exports: number): number =>
  Math.round(Math.min(Math.max(BUDGET.shared / exports, BUDGET.least), BUDGET.most));

/**
 * The exports of one job share a runtime. The number is fixed, so that what is found doesn't depend on the number of
 * cores.
 */
const ENTRIES_PER_JOB = 6;
const JOBS_PER_CORE = 2;
/**
 * A job is told which code earlier jobs have covered, except for the latest few, which may still be running beside it.
 * This sets how many those are.
 */
const LAG = { least: 6, share: 1 / 8 };

export type Outcome = Searched<Fault> | { fault: Fault };

interface JobFinds {
  outcomes: [Entry, Outcome][];
  /** The traits of its finds, each once. */
  covered: number[];
}

export interface Searching {
  budget: number;
  /** Once it is aborted, no further export is searched. */
  signal?: AbortSignal;
  /** The traits of the changed branches, for a search that is to give all that it tries. */
  aim?: number[];
}

async function carryOut(project: Project, brief: Brief, orders: SearchOrder[]): Promise<Outcome[]> {
  const calls = orders.map((order) => JSON.stringify(order));
  const { alone } = await project.run({ kind: 'alone', calls, brief: JSON.stringify(brief), files: [] });
  const reports = new Map(alone.map((report) => [report.index, report]));
  return orders.map((_, index) => {
    const report = reports.get(index);
    return report?.outcome === 'searched' || report?.outcome === 'fault' ? report : { fault: { kind: 'notRun' } };
  });
}

/** Works on a few items at a time, so that an abort leaves little waiting. Gives nothing for those that it didn't begin. */
async function inTurn<T, R>(items: T[], signal: AbortSignal | undefined, work: (item: T) => Promise<R>): Promise<R[]> {
  const results: R[] = [];
  let next = 0;
  const worker = async (): Promise<void> => {
    while (next < items.length && !signal?.aborted) {
      const index = next++;
      results[index] = await work(items[index] as T);
    }
  };
  await Promise.all(Array.from({ length: JOBS_PER_CORE * availableParallelism() }, worker));
  return results;
}

/** By file, the functions and classes that it exports, or why it doesn't load. */
export async function listEntries(
  project: Project,
  briefs: Brief[],
  signal?: AbortSignal,
): Promise<Map<string, Entry[] | Fault>> {
  const lists = await inTurn(briefs, signal, async (brief): Promise<[string, Entry[] | Fault]> => {
    const [outcome] = (await carryOut(project, brief, [{ file: brief.file, fn: '', task: 'list' }])) as [Outcome];
    return [brief.file, 'fault' in outcome ? outcome.fault : outcome.entries];
  });
  return new Map(lists);
}

/** Each file's first exports come before any file's later ones, which mostly lead to the same code. */
function jobsOf(entries: Entry[]): Entry[][] {
  const files = [...groupBy(entries, ({ file }) => file).values()];
  const jobs: Entry[][] = [];
  for (let from = 0; files.some(({ length }) => length > from); from += ENTRIES_PER_JOB)
    for (const group of files) if (group.length > from) jobs.push(group.slice(from, from + ENTRIES_PER_JOB));
  return jobs;
}

/** An entry's search spends little on the code that earlier ones have covered. */
export async function searchEntries(
  project: Project,
  briefs: Map<string, Brief>,
  entries: Entry[],
  { budget, signal, aim }: Searching,
): Promise<Map<Entry, Outcome>> {
  const search = (group: Entry[], covered: number[], isCareful: boolean): Promise<Outcome[]> =>
    carryOut(
      project,
      briefs.get(group[0]?.file as string) as Brief,
      group.map(({ file, path }) => ({
        file,
        fn: path.join('.'),
        task: 'search',
        path,
        budget,
        isCareful,
        aim,
        covered,
      })),
    );
  const run = async (group: Entry[], earlier: Promise<JobFinds>[]): Promise<JobFinds> => {
    const covered = [...new Set(concatenated((await Promise.all(earlier)).map((each) => each.covered)))];
    const outcomes: JobFinds['outcomes'] = [];
    for (const [i, outcome] of (await search(group, covered, false)).entries()) {
      const entry = group[i] as Entry;
      // The search may have run out of time or memory in native work, such as filling a huge array, which no hook can
      // stop. It is tried again with small numbers only.
      const [careful] = 'fault' in outcome && !signal?.aborted ? await search([entry], covered, true) : [];
      outcomes.push([entry, careful ?? outcome]);
    }
    const finds = outcomes.flatMap(([, outcome]) => ('fault' in outcome ? [] : outcome.finds));
    return { outcomes, covered: [...traitsIn(finds)] };
  };
  const [jobs, begun] = [jobsOf(entries), [] as Promise<JobFinds>[]];
  const lag = aim ? Infinity : Math.max(LAG.least, Math.ceil(jobs.length * LAG.share));
  const done = await inTurn(jobs, signal, (group) => {
    const finds = run(group, begun.slice(0, Math.max(begun.length - lag, 0)));
    begun.push(finds);
    return finds;
  });
  return new Map(done.flatMap(({ outcomes }) => outcomes));
}
