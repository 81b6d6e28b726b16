// Runs searches in the sandbox. What is done with their finds is the caller's business.

import { availableParallelism } from 'node:os';
import { groupBy } from '../../collections.js';
import type { Fault } from '../../protocol/guest.js';
import type { Brief, Entry, Searched, SearchOrder } from '../../protocol/search.js';
import type { Project } from '../project.js';

/** The most executions for one export. Most searches end long before, when they find nothing new. */
export const DEFAULT_BUDGET = 20_000;

/** The exports of one job share a runtime. The number is fixed, so that the cores have no say in what is found. */
const ENTRIES_PER_JOB = 6;
const JOBS_PER_CORE = 2;

export type Outcome = Searched<Fault> | { fault: Fault };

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

/** Gives the outcomes in the order of the entries. */
export async function searchEntries(
  project: Project,
  briefs: Map<string, Brief>,
  entries: Entry[],
  { budget, signal, aim }: Searching,
): Promise<Map<Entry, Outcome>> {
  const jobs = [...groupBy(entries, ({ file }) => file).values()].flatMap((group) => {
    const count = Math.ceil(group.length / ENTRIES_PER_JOB);
    return Array.from({ length: count }, (_, i) => group.slice(i * ENTRIES_PER_JOB, (i + 1) * ENTRIES_PER_JOB));
  });
  const search = (group: Entry[], isCareful: boolean): Promise<Outcome[]> =>
    carryOut(
      project,
      briefs.get(group[0]?.file as string) as Brief,
      group.map(({ file, path }) => ({ file, fn: path.join('.'), task: 'search', path, budget, isCareful, aim })),
    );
  const done = await inTurn(jobs, signal, async (group) => {
    const outcomes: [Entry, Outcome][] = [];
    for (const [i, outcome] of (await search(group, false)).entries()) {
      const entry = group[i] as Entry;
      // Native work, such as filling a huge array, runs no hook that could stop it.
      const [careful] = 'fault' in outcome && !signal?.aborted ? await search([entry], true) : [];
      outcomes.push([entry, careful ?? outcome]);
    }
    return outcomes;
  });
  return new Map(done.flat());
}
