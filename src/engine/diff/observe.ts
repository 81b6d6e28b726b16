// Plays histories on one side, and asks its files what they export.

import type { Fault } from '../../protocol/guest.js';
import type { ExportedName, Observed } from '../../protocol/observed.js';
import type { PlayOrder } from '../../protocol/play.js';
import type { History } from '../../steps/history.js';
import { playApart, subjectOf } from '../choose/play.js';
import type { Project } from '../project.js';

export type Sight = Observed<Fault>;

const PER_JOB = { shared: 2000, fresh: 40, files: 10 };

/** Histories that are not `isFresh` share their modules with the others of their job, which is many times faster. */
export async function observe(project: Project, histories: History[], isFresh: boolean): Promise<Sight[]> {
  const orders = histories.map((history): PlayOrder => {
    const steps = history.steps.map(({ seen: _, ...step }) => step);
    return { ...subjectOf(history), task: 'observe', history: { ...history, steps }, isFresh };
  });
  return (await playApart(project, orders, isFresh ? PER_JOB.fresh : PER_JOB.shared)).map(({ observed, misfit }) => {
    const fault: Fault = misfit && 'fault' in misfit ? misfit.fault : { kind: 'notRun' };
    return observed ?? { steps: [], turns: [], traits: [], stopped: { id: misfit?.id ?? 0, fault } };
  });
}

/** For each file, its exports or why it doesn't load. */
export async function exportsIn(project: Project, files: string[]): Promise<Map<string, ExportedName[] | Fault>> {
  const orders = files.map((file): PlayOrder => {
    const history: History = {
      steps: [{ id: 0, op: 'get', target: { $: 'export', file, path: ['*'] }, args: [] }],
      stubs: {},
    };
    return { file, fn: '*', task: 'exports', history };
  });
  const results = await playApart(project, orders, PER_JOB.files);
  return new Map(
    results.map(({ exports, misfit }, i) => [
      files[i] as string,
      exports ?? (misfit && 'fault' in misfit ? misfit.fault : { kind: 'notRun' }),
    ]),
  );
}
