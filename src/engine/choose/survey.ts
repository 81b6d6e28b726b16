// Tries calls that were seen live in the sandbox.

import { byCodeUnit, groupBy } from '../../collections.js';
import type { AloneOutcome, AloneReport } from '../../protocol/guest.js';
import { type CallRecord, SavedCall } from '../../store/records.js';
import type { Project } from '../project.js';

/** A call that repeats in the sandbox, with what it runs there. */
export interface Surveyed {
  record: CallRecord;
  call: SavedCall;
  traits: number[];
  path: number;
}

/** A call that doesn't repeat, and what came of it instead. */
export type Lost = (record: CallRecord, outcome: AloneOutcome) => void;

/** A job is small enough for progress to show, and for its budget to cover a trial of all its calls. */
const CALLS_PER_JOB = { survey: 2000, trial: 100 };

function inJobs<T extends { call: SavedCall }>(items: T[], size: number): T[][] {
  const order = ({ call: a }: T, { call: b }: T): number =>
    byCodeUnit(a.fn, b.fn) || a.line.length - b.line.length || byCodeUnit(a.line, b.line);
  return [...groupBy(items, ({ call }) => call.file).values()].flatMap((group) => {
    group.sort(order);
    return Array.from({ length: Math.ceil(group.length / size) }, (_, i) => group.slice(i * size, (i + 1) * size));
  });
}

export async function survey(project: Project, records: CallRecord[], lost: Lost): Promise<Surveyed[]> {
  const items = records.map((record) => ({ record, call: SavedCall.from(record) }));
  const surveyJob = async (group: typeof items): Promise<Surveyed[]> => {
    const { alone } = await project.run({
      kind: 'alone',
      calls: group.map(({ call }) => call.line),
      surveys: true,
      files: [],
    });
    const reports = new Map<number, AloneReport>(alone.map((report) => [report.index, report]));
    return group.flatMap((item, index) => {
      const report = reports.get(index) as AloneReport;
      if (report.outcome !== 'surveyed') return lost(item.record, report) ?? [];
      const record = { ...item.record, result: report.result ?? item.record.result };
      return [
        { record, call: report.result ? SavedCall.from(record) : item.call, traits: report.traits, path: report.path },
      ];
    });
  };
  return (await Promise.all(inJobs(items, CALLS_PER_JOB.survey).map(surveyJob))).flat();
}

/** The calls that fail when each is made in a runtime of its own, as it may be in any later run. */
export async function failingAlone(project: Project, calls: Surveyed[], lost: Lost): Promise<Surveyed[]> {
  const tryJob = async (group: Surveyed[]): Promise<Surveyed[]> => {
    const lines = group.map(({ call }) => call.line);
    const { alone } = await project.run({ kind: 'alone', calls: lines, trial: { direct: lines.length }, files: [] });
    const failures = alone.filter(({ outcome }) => outcome !== 'alike');
    for (const report of failures) lost((group[report.index] as Surveyed).record, report);
    return failures.map(({ index }) => group[index] as Surveyed);
  };
  return (await Promise.all(inJobs(calls, CALLS_PER_JOB.trial).map(tryJob))).flat();
}
