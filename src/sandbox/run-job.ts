import { findProbes } from '../project/find-probes.js';
import {
  type AloneReport,
  type BatchTask,
  type CaseTask,
  type Fault,
  NO_CASE_REPORT,
  PHASE,
  PROGRESS,
  type Trial,
} from '../protocol/guest.js';
import { type AloneJob, type CaseJob, type Job, type JobResult, LEAST_LOADING_MS } from '../protocol/jobs.js';
import { type FoundProbes, joinFound } from '../protocol/probes.js';
import { type FunctionRef, functionKey } from '../values/call.js';
import type { Allowance, Driver } from './driver.js';
import { JobHost } from './job-host.js';
import { processorMs } from './time.js';
import type { Workspace } from './workspace.js';

const MOST_STOPS_PER_FUNCTION = 5;
const MOST_SKIPPED_CALLS = 3;

/**
 * A trial loads a call's modules anew for each call. Its budget counts characters loaded, which is the same on every
 * machine; the deadline, in processor time, is only for modules that are short and slow. A call past either stays with its case.
 */
function trialOf(direct: number): Trial {
  const now = processorMs();
  return {
    direct,
    directBudget: { weight: 200e6, deadline: now + 60_000 },
    innerBudget: { weight: 40e6, deadline: now + 30_000 },
  };
}

/** Once calls hang, further ones get less time: the run fails already, and must not take calls × time-out. */
function allowanceFor(
  { setup, hungJobs }: Pick<Workspace, 'setup' | 'hungJobs'>,
  hungFunctions: number,
  ownStops: number,
): Allowance {
  const { timeout } = setup.settings;
  const widespread = hungJobs >= 3;
  const share = ownStops > 0 ? 1 / 40 : hungFunctions >= 2 || widespread ? 1 / 8 : 1;
  const loading = Math.max(timeout, LEAST_LOADING_MS) * (widespread ? 1 / 8 : 1);
  return { call: Math.min(timeout, Math.max(Math.round(timeout * share), 50)), loading };
}

async function runAlone(
  driver: Driver,
  workspace: Workspace,
  { calls, trial, traces, witness, plays, brief }: AloneJob,
  reports: AloneReport[],
): Promise<void> {
  const { settings } = workspace.setup;
  const budgets = trial && trialOf(trial.direct);
  const refAt = (index: number): FunctionRef => JSON.parse(calls[index] as string);
  const runEnd = (from: number, keyOf: (ref: FunctionRef) => string): number => {
    let end = from + 1;
    while (end < calls.length && keyOf(refAt(end)) === keyOf(refAt(from))) end++;
    return end;
  };
  const fail = (from: number, until: number, fault: Fault): number => {
    for (let index = from; index < until; index++) reports.push({ index, outcome: 'fault', fault });
    return until;
  };
  // Fakes need the hooks.
  let exact = settings.fake || settings.setup !== null || traces === true;
  // A mutant's first call mostly differs, and would only be made again.
  exact ||= !!driver.host?.mutation && calls.length === 1;
  const stops = new Map<string, number>();
  driver.isolate(settings.memoryMiB).progress[PROGRESS.spent] = 0;
  for (let from = 0; from < calls.length; ) {
    const own = stops.size > 0 ? (stops.get(functionKey(refAt(from))) ?? 0) : 0;
    const until = stops.size > 0 ? runEnd(from, functionKey) : calls.length;
    if (own >= MOST_STOPS_PER_FUNCTION) {
      from = fail(from, until, { kind: 'notRun' });
      continue;
    }
    // What a search finds must not depend on which jobs its process had before.
    const allowance = allowanceFor(brief ? { ...workspace, hungJobs: 0 } : workspace, stops.size, own);
    const stop = await driver.run(
      brief
        ? { kind: 'search', calls, from, until, brief }
        : plays
          ? { kind: 'play', calls, from, until, questions: plays }
          : { kind: 'alone', calls, from, until, exact, trial: budgets, witness },
      settings,
      allowance,
    );
    exact ||= stop !== undefined;
    if (!stop) from = until;
    else if (stop.phase === PHASE.shared) from = stop.index;
    else {
      const key = functionKey(refAt(stop.index));
      stops.set(key, (stops.get(key) ?? 0) + 1);
      from = fail(
        stop.index,
        stop.phase === PHASE.loading ? runEnd(stop.index, ({ file }) => file) : stop.index + 1,
        stop.fault,
      );
    }
  }
  if (stops.size > 0 && !trial && !plays && !brief) workspace.hungJobs++;
}

async function runCase(
  driver: Driver,
  workspace: Workspace,
  { source, ...job }: CaseJob,
  result: JobResult,
): Promise<void> {
  const { stopsInCases } = workspace;
  const keys = Array.from(job.sought.labels ?? [], (label) => (label ? functionKey(label) : ''));
  const givenUp = keys.flatMap((key, at): CaseTask['skip'] =>
    (stopsInCases.get(key) ?? 0) >= MOST_STOPS_PER_FUNCTION ? [{ at, fault: { kind: 'notRun' } }] : [],
  );
  const task: CaseTask = { ...job, written: source.written, skip: [...job.skip, ...givenUp] };
  for (let skipped = job.skip.length; ; skipped++) {
    const stop = await driver.run(task, workspace.setup.settings, allowanceFor(workspace, skipped, 0));
    if (!stop) return;
    if (skipped === job.skip.length) workspace.hungJobs++;
    const key = keys[stop.direct ?? -1];
    if (key) stopsInCases.set(key, (stopsInCases.get(key) ?? 0) + 1);
    // One call that is stopped is enough to catch a mutant.
    if (stop.direct === undefined || driver.host?.mutation || skipped >= MOST_SKIPPED_CALLS) {
      result.case = { ...NO_CASE_REPORT, stopped: stop.fault };
      return;
    }
    task.skip.push({ at: stop.direct, fault: stop.fault });
  }
}

/** A case that is stopped here runs again by itself, where it has its whole time and the call to blame is found. */
async function runBatch(driver: Driver, workspace: Workspace, task: BatchTask): Promise<void> {
  const { call, loading } = allowanceFor(workspace, 0, 0);
  await driver.run(task, workspace.setup.settings, { call: call / 2, loading });
}

/** Each file is compiled while its scan is at hand, since its probes are about to run. */
function scan({ channel }: Driver, { setup, sources }: Workspace, files: string[]): FoundProbes {
  const parts = files.map((file) => {
    channel.announceLongWork();
    const found = findProbes(setup.root, [file]);
    if (found.probes.length > 0) sources.get(file);
    return found;
  });
  return joinFound(parts);
}

export async function runJob(driver: Driver, workspace: Workspace, job: Job): Promise<JobResult> {
  const host = new JobHost(workspace, job, driver);
  driver.host = host;
  // What earlier mutants did must not shorten this one's time.
  if (job.mutation) workspace.forgetStops();
  if (job.kind === 'case') await runCase(driver, workspace, job, host.result);
  else if (job.kind === 'batch') await runBatch(driver, workspace, job);
  else if (job.kind === 'scan') host.result.found = scan(driver, workspace, job.searched);
  else await runAlone(driver, workspace, job, host.result.alone);
  return host.finish();
}
