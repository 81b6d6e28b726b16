import { NO_CASE_REPORT } from '../protocol/guest.js';
import { type Job, type JobResult, joinNeeds } from '../protocol/jobs.js';
import { functionKey } from '../values/call.js';
import type { Crash } from './process.js';

// Some allocations abort V8, and the process with it. These find the call that did it, so that the others still run.

type Run = (job: Job) => Promise<JobResult | Crash>;

const MOST_CRASHES_PER_FUNCTION = 2;
const MOST_CRASHES = 5;

/** What is known of the job's files, without running anything. */
async function withoutRunning(run: Run, { files }: Job): Promise<JobResult> {
  const result = await run({ kind: 'alone', calls: [], files });
  return {
    alone: [],
    files: 'crashed' in result ? new Map() : result.files,
    needs: { files, specifiers: [], names: [] },
    reached: [],
    warnings: [],
  };
}

async function recoverAlone(run: Run, job: Job & { kind: 'alone' }): Promise<JobResult> {
  const whole = await withoutRunning(run, job);
  const crashes: string[] = [];
  for (const [index, line] of job.calls.entries()) {
    const key = functionKey(JSON.parse(line));
    const givenUp =
      crashes.length >= MOST_CRASHES || crashes.filter((each) => each === key).length >= MOST_CRASHES_PER_FUNCTION;
    const result = givenUp ? undefined : await run({ ...job, calls: [line], files: [], traces: true });
    if (!result || 'crashed' in result) {
      if (result) crashes.push(key);
      whole.alone.push({ index, outcome: 'fault', fault: result ? result.crashed : { kind: 'notRun' } });
    } else {
      whole.alone.push(...result.alone.map((report) => ({ ...report, index })));
      whole.needs = joinNeeds(whole.needs, result.needs);
      whole.reached.push(...result.reached);
    }
  }
  return whole;
}

async function recoverCase(run: Run, job: Job & { kind: 'case' }): Promise<JobResult> {
  const skip = [...job.skip];
  for (;;) {
    const result = await run({ ...job, skip, announces: true });
    if (!('crashed' in result)) return result;
    const { announced } = result;
    if (
      announced === undefined ||
      skip.some(({ at }) => at === announced) ||
      skip.length >= MOST_CRASHES_PER_FUNCTION
    ) {
      return { ...(await withoutRunning(run, job)), case: { ...NO_CASE_REPORT, stopped: result.crashed } };
    }
    skip.push({ at: announced, fault: result.crashed });
  }
}

export async function runToEnd(run: Run, job: Job): Promise<JobResult> {
  const result = await run(job);
  if (!('crashed' in result)) return result;
  if (job.kind === 'batch' || job.kind === 'scan') return withoutRunning(run, job);
  return job.kind === 'case' ? recoverCase(run, job) : recoverAlone(run, job);
}
