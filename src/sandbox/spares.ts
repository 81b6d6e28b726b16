import { groupBy } from '../collections.js';
import type { CaseJob, Job } from '../protocol/jobs.js';
import { type CaseRecord, plainTask, sourceOf } from '../protocol/records.js';

const MOST_SPARES = 8;

function casesOf(job: Job): (Job & CaseJob)[] {
  if (job.kind !== 'batch') return job.kind === 'case' ? [job] : [];
  return job.cases.slice(-MOST_SPARES).map((line) => {
    const record: CaseRecord = JSON.parse(line);
    return { ...plainTask(record, []), source: sourceOf(record), files: [] };
  });
}

/** A watcher's next change is likely to run the cases of its last, so runtimes with their packages are made ahead. */
export class Spares {
  /** The last jobs with cases, of the latest run that had any. */
  private latest: Job[] = [];
  private isNewRun = false;
  private planned: Job[] = [];

  startRun(): void {
    this.isNewRun = true;
  }

  note(job: Job): void {
    if (job.kind !== 'case' && job.kind !== 'batch') return;
    this.latest = [...(this.isNewRun ? [] : this.latest), job].slice(-MOST_SPARES);
    this.isNewRun = false;
  }

  /** Call when a run is over. */
  plan(): void {
    const byFile = groupBy(this.latest.flatMap(casesOf).slice(-MOST_SPARES), ({ file }) => file);
    this.planned = [...byFile.values()].flatMap((jobs) => jobs.map((job, i) => ({ ...job, spares: i + 1 })));
  }

  /** The next job that makes a runtime ahead. */
  next(): Job | undefined {
    return this.planned.shift();
  }
}
