// A job costs more than a small case does, so cases go to the sandbox together.

import { chunksOf, getOrCreate, groupBy } from '../../collections.js';
import type { BatchTask, CaseReport } from '../../protocol/guest.js';
import type { JobResult } from '../../protocol/jobs.js';
import type { CaseRecord } from '../../protocol/records.js';
import type { SavedCall } from '../../store/records.js';
import type { Project } from '../project.js';
import { filesOf } from './run-case.js';

/** So that one large file still gives every process work, and the progress line moves. */
export const MOST_IN_A_BATCH = 40;

/** With this much to do, every process has work even if several files share a batch. */
const PLENTY = { cases: 400, jobs: 8 };

/** A case as its file and its line of calls.jin, and its saved calls. */
export interface Member {
  home: string;
  line: string;
  calls: SavedCall[];
}

/** What the members of a batch have in common. */
export type Terms = Omit<BatchTask, 'kind' | 'cases' | 'homes' | 'calls'>;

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
    homes: members.map(({ home }) => home),
    calls: members.map(({ calls }) => `[${calls.map(({ line }) => line).join()}]`),
    files,
  });
  const { batch, doubted } = result;
  return members.map((_, index) => ({ report: doubted?.includes(index) ? undefined : batch?.[index], result }));
}

/** Joins neighbouring lists, as far as a batch holds them. */
function packed(lists: Request[][]): Request[][] {
  const batches: Request[][] = [];
  for (const list of lists) {
    const last = batches.at(-1);
    if (last && last.length + list.length <= MOST_IN_A_BATCH) last.push(...list);
    else batches.push(list);
  }
  return batches;
}

function send(project: Project, batch: Request[]): void {
  const [{ terms, resolve }] = batch as [Request];
  // A case that hangs in a batch is run again by itself, so a batch of one would only hang twice.
  if (batch.length === 1) {
    resolve(undefined);
    return;
  }
  const members = batch.map(({ member }) => member);
  const running = runBatch(project, members, terms);
  for (const [index, each] of batch.entries()) each.resolve(running.then((outcomes) => outcomes[index] as Outcome));
}

function sendWaiting(project: Project): void {
  const requests = waiting.get(project) ?? [];
  waiting.delete(project);
  // A batch tells only what all its cases together have loaded, and a watcher must know that for each file.
  const joinsFiles = !project.isWatched && (requests.length >= PLENTY.cases || project.openJobs >= PLENTY.jobs);
  for (const alike of groupBy(requests, ({ terms }) => JSON.stringify(terms)).values()) {
    const byFile = [...groupBy(alike, ({ member }) => member.home).values()];
    const lists = byFile.flatMap((ofFile) => chunksOf(ofFile, MOST_IN_A_BATCH));
    for (const batch of joinsFiles ? packed(lists) : lists) send(project, batch);
  }
}

/** Runs a case together with those that are asked for at the same moment, on the same terms. Gives nothing if there are none. */
export function joinBatch(project: Project, member: Member, terms: Terms): Promise<Outcome | undefined> {
  return new Promise((resolve) => {
    const count = getOrCreate(waiting, project, () => []).push({ member, terms, resolve });
    if (count === 1) process.nextTick(sendWaiting, project);
  });
}
