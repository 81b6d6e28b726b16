import { chunksOf } from '../../collections.js';
import type { Fault } from '../../protocol/guest.js';
import type { Played, PlayOrder, Questions } from '../../protocol/play.js';
import { type History, memberOf, tokensUnder } from '../../steps/history.js';
import type { FunctionRef } from '../../values/call.js';
import type { Project } from '../project.js';

export type Result = Played<Fault>;

export const NO_QUESTIONS: Questions = { members: [], fields: [] };

/**
 * The export that a history starts from. The sandbox counts time-outs under this name, and gives up on it after
 * several.
 */
export function subjectOf({ steps }: History): FunctionRef {
  const start = steps.flatMap(tokensUnder).find((token) => 'file' in token);
  const first = steps.find(({ target }) => target);
  return { file: start?.file ?? '', fn: start?.$ === 'internal' ? start.fn : `${first && memberOf(first)}` };
}

/** Carries out orders one after the other, in one job. */
export async function play(project: Project, orders: PlayOrder[], questions = NO_QUESTIONS): Promise<Result[]> {
  if (orders.length === 0) return [];
  const { alone } = await project.run({
    kind: 'alone',
    calls: orders.map((order) => JSON.stringify(order)),
    plays: questions,
    files: [],
  });
  const reports = new Map(alone.map((report) => [report.index, report]));
  return orders.map(({ history }, index): Result => {
    const report = reports.get(index);
    if (report?.outcome === 'played') return report;
    const fault: Fault = report?.outcome === 'fault' ? report.fault : { kind: 'notRun' };
    return { steps: [], misfit: { id: history.steps.find(({ target }) => target)?.id ?? 0, fault } };
  });
}

/** The same for orders that don't depend on each other, in jobs small enough to be shared out and to show progress. */
export async function playApart(
  project: Project,
  orders: PlayOrder[],
  perJob: number,
  questions?: Questions,
): Promise<Result[]> {
  const jobs = chunksOf(orders, perJob);
  return (await Promise.all(jobs.map((job) => play(project, job, questions)))).flat();
}
