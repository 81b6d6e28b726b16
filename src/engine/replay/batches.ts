// A job costs more than a small case does, so the cases of one file go to the sandbox together.

import { getOrCreate, groupBy } from '../../collections.js';
import type { BatchTask, CaseReport } from '../../protocol/guest.js';
import type { JobResult } from '../../protocol/jobs.js';
import type { CaseRecord } from '../../protocol/records.js';
import type { SavedCall } from '../../store/records.js';
import type { Project } from '../project.js';
import { filesOf } from './run-case.js';

/** So that one large file still gives every process work, and the progress line moves. */
export const MOST_IN_A_BATCH = 40;

/** A case as its line of calls.jin, and its saved calls. */
export interface Member {
  line: string;
  calls: SavedCall[];
}

/** What the members of a batch have in common. */
export type Terms = Omit<BatchTask, 'kind' | 'cases' | 'calls'>;

export interface Outcome {
  /** `null` where the case gave exactly what was saved. Absent where the batch has not settled it, and it must run by itself. */
  report: CaseReport | null | undefined;
  /** The whole batch's. */
  result: JobResult;
}

interface Request {
  member: Member;
  terms: Terms;
  resolve(outcome: Promise<Outcome> | undefined): void;
}

const waiting = new Map<Project, Request[]>();

/** A DOM or saved answers need the sandbox process to know which case is running. */
export function fitsInBatch({ settings }: Project, { dom, answers, written }: CaseRecord): boolean {
  return !(settings.dom || dom || answers || written?.outside);
}

export async function runBatch(project: Project, members: Member[], terms: Terms): Promise<Outcome[]> {
  const files = filesOf(members.flatMap(({ calls }) => calls));
  const result = await project.run({
    ...terms,
    kind: 'batch',
    cases: members.map(({ line }) => line),
    calls: members.map(({ calls }) => `[${calls.map(({ line }) => line).join()}]`),
    files,
  });
  const { batch, doubted } = result;
  return members.map((_, index) => ({ report: doubted?.includes(index) ? undefined : batch?.[index], result }));
}

function sendWaiting(project: Project): void {
  const requests = waiting.get(project) ?? [];
  waiting.delete(project);
  for (const group of groupBy(requests, ({ terms }) => JSON.stringify(terms)).values()) {
    // A case that hangs in a batch is run again by itself, so a batch of one would only hang twice.
    if (group.length === 1) group.pop()?.resolve(undefined);
    while (group.length > 0) {
      const batch = group.splice(0, MOST_IN_A_BATCH);
      const running = runBatch(
        project,
        batch.map(({ member }) => member),
        (batch[0] as Request).terms,
      );
      for (const [index, { resolve }] of batch.entries())
        resolve(running.then((outcomes) => outcomes[index] as Outcome));
    }
  }
}

/** Runs a case together with those that are asked for at the same moment, on the same terms. Gives nothing if there are none. */
export function joinBatch(project: Project, member: Member, terms: Terms): Promise<Outcome | undefined> {
  return new Promise((resolve) => {
    const count = getOrCreate(waiting, project, () => []).push({ member, terms, resolve });
    if (count === 1) process.nextTick(sendWaiting, project);
  });
}
