// Turns single calls of plain data into records, by making each in a runtime of its own.

import { chunksOf, groupBy } from '../../collections.js';
import type { AloneReport } from '../../protocol/guest.js';
import type { Export, Internal, Seen, Step } from '../../steps/history.js';
import { fits, withSketchedErrors } from '../../steps/sketch.js';
import { type CallRecord, SavedCall } from '../../store/records.js';
import { outcomeOf, type Result } from '../../values/call.js';
import { FORMAT_2, FORMAT_3, formatMark } from '../../values/format.js';
import type { Value } from '../../values/value.js';
import type { Project } from '../project.js';
import type { Candidate } from './candidate.js';

/** A job is small enough for progress to show, and for its budget to cover a trial of all its calls. */
const CALLS_PER_JOB = 100;

function recordFor(
  { sources }: Project,
  { history, calls, isDirect }: Candidate,
  name: string,
): CallRecord | undefined {
  const { target, args, seen } = history.steps[0] as Step & { target: Export | Internal; seen: Seen };
  const label = calls[0]?.label;
  if (!label?.fn) return undefined;
  // The recording has only an error's message, while calls.jin stores the whole error. So the record starts with a
  // placeholder, and `writeAlone` fills in what the sandbox gives.
  const result = JSON.stringify(seen).includes('"$":"failure"') ? { pending: true } : { [seen.ending]: seen.value };
  const record = { ...label, args, result: result as Result, cases: [name] };
  if (target.$ === 'export') {
    const entry = { ...(target.file !== label.file && { file: target.file }), path: target.path as string[] };
    return { ...record, entry, ...formatMark(FORMAT_3) };
  }
  const params = sources.info(label.file)?.functions.find(({ fn }) => fn === label.fn)?.params;
  return { ...record, ...(!isDirect && { kind: 'inner', params }), ...formatMark(FORMAT_2) };
}

/** Makes each call alone. Gives a report for each one that didn't give its record's result. */
async function trial(project: Project, records: CallRecord[]): Promise<Map<CallRecord, AloneReport>> {
  const jobs = [...groupBy(records, ({ file, entry }) => `${file}\n${entry?.file}`).values()].flatMap((group) =>
    chunksOf(group, CALLS_PER_JOB),
  );
  const tryJob = async (group: CallRecord[]): Promise<[CallRecord, AloneReport][]> => {
    const calls = group.map((record) => SavedCall.from(record).line);
    const { alone } = await project.run({ kind: 'alone', calls, trial: { direct: calls.length }, files: [] });
    const reports = alone
      .filter(({ outcome }) => outcome !== 'alike')
      .map((report): [CallRecord, AloneReport] => [group[report.index] as CallRecord, report]);
    const untried = reports.filter(([, report]) => report.outcome === 'fault' && report.fault.kind === 'notRun');
    if (untried.length === 0 || untried.length === group.length) return reports;
    return [...reports.filter((each) => !untried.includes(each)), ...(await tryJob(untried.map(([record]) => record)))];
  };
  return new Map((await Promise.all(jobs.map(tryJob))).flat());
}

/** Whether the sandbox's result matches what was seen. It may have more: whole errors, and what the call printed. */
function completes(project: Project, { args, seen }: Step, result: Result): boolean {
  const { kind, value } = outcomeOf(result);
  const isAlike = (sketched: Value, whole: Value): boolean =>
    fits(sketched, withSketchedErrors(whole), project.settings);
  return (
    !!seen &&
    kind === seen.ending &&
    isAlike(seen.value, value ?? null) &&
    (!seen.args || isAlike(seen.args, result.args ?? args))
  );
}

/** The record of each candidate that repeats alone. */
export async function writeAlone<T extends Candidate>(
  project: Project,
  candidates: T[],
  name: string,
): Promise<Map<T, CallRecord>> {
  const records = new Map(
    candidates.flatMap((candidate): [T, CallRecord][] => {
      const record = recordFor(project, candidate, name);
      return record ? [[candidate, record]] : [];
    }),
  );
  const first = await trial(project, [...records.values()]);
  const completed: CallRecord[] = [];
  for (const [candidate, record] of records) {
    const report = first.get(record);
    if (!report) continue;
    if (report.outcome === 'differs' && completes(project, candidate.history.steps[0] as Step, report.result)) {
      record.result = report.result;
      completed.push(record);
    } else records.delete(candidate);
  }
  const second = await trial(project, completed);
  return new Map([...records].filter(([, record]) => !second.has(record)));
}
