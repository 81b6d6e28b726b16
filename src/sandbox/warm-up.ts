import { groupBy } from '../collections.js';
import type { CaseJob, Job } from '../protocol/jobs.js';
import type { CaseRecord } from '../protocol/records.js';
import { plainTask, sourceOf } from '../protocol/records.js';
import { compileModule } from '../source/compile.js';

const SAMPLE = 'export function f({ a }: { a: number[] }, b = 1) { for (const n of a) b += n; return { b }; }';
const COMPILES = 20;
const CALLS = 100;
const QUICK_MS = 20;
const MOST_SPARES = 8;

function casesOf(job: Job): (Job & CaseJob)[] {
  if (job.kind !== 'batch') return job.kind === 'case' ? [job] : [];
  return job.cases.slice(-MOST_SPARES).map((line) => {
    const record: CaseRecord = JSON.parse(line);
    return { ...plainTask(record, []), source: sourceOf(record), files: [] };
  });
}

/** A first run seldom compiles anything or confirms a regression, so the first change would find that code cold. */
export class WarmUp {
  private quickJob: Job | undefined;
  /** The cases of the latest run that had any. The next change is likely to run the same. */
  private cases: (Job & CaseJob)[] = [];
  private isNewRun = false;
  private spares: Job[] = [];

  startRun(): void {
    this.isNewRun = true;
  }

  /** The next job that makes a runtime ahead for one of those cases. */
  nextSpare(): Job | undefined {
    return this.spares.shift();
  }

  /** Call when a run is over. */
  planSpares(): void {
    const byFile = [...groupBy(this.cases, ({ file }) => file).values()];
    this.spares = byFile.flatMap((jobs) => jobs.map((job, i) => ({ ...job, spares: i + 1 })));
  }

  /** Keeps a job that is known to be quick, as something to practise on. */
  note(job: Job, ms: number): void {
    const cases = casesOf(job);
    if (cases.length > 0) this.cases = [...(this.isNewRun ? [] : this.cases), ...cases].slice(-MOST_SPARES);
    this.isNewRun &&= cases.length === 0;
    if (job.kind !== 'alone' || ms > QUICK_MS || job.calls.length === 0) return;
    this.quickJob = { kind: 'alone', calls: job.calls.slice(0, CALLS), trial: { direct: 0 }, files: [] };
  }

  async run(runJob: (job: Job) => Promise<unknown>): Promise<void> {
    for (let i = 0; i < COMPILES; i++)
      compileModule('sample.ts', SAMPLE, { role: 'project', moduleByName: false, compilerOptions: {} });
    if (this.quickJob) await runJob(this.quickJob);
  }
}
