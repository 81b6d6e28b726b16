// V8 makes code quick only once it has run often, and a watcher's runs are too small for that. So while the watcher
// rests, its sandbox practises what the next change will need.

import type { Job } from '../protocol/jobs.js';
import { compileModule } from '../source/compile.js';

const SAMPLE = `import { b } from './b.js';
export function f({ a }: { a: number[] }, c = 1) { for (const n of a) c += n; return { c }; }
export class D { #e = new Map<string, number>(); g(h: string) { return [...this.#e.keys()].map((i) => b(i, h) ?? 0); } }`;
const ROUNDS = 60;
const MOST_CALLS = 100;
const MOST_CASES = 10;
/** A change that comes in the middle of a round waits for its end. */
const QUICK_MS = 50;

export class WarmUp {
  private quickJob: Job | undefined;
  private roundsLeft = ROUNDS;

  /** Keeps a job that is known to be quick, as something to practise on. */
  note(job: Job, ms: number): void {
    if (ms > QUICK_MS) return;
    if (job.kind === 'batch')
      this.quickJob = { ...job, cases: job.cases.slice(0, MOST_CASES), homes: job.homes.slice(0, MOST_CASES) };
    // A trial makes its calls in new runtimes, as the confirming of a regression does.
    else if (job.kind === 'alone' && job.calls.length > 0)
      this.quickJob = { kind: 'alone', calls: job.calls.slice(0, MOST_CALLS), trial: { direct: 0 }, files: [] };
  }

  /** Call when files may have changed, after which the kept job may be slow, or hang. */
  forgetJob(): void {
    this.quickJob = undefined;
  }

  /** Practises once, and tells whether there was a round left. */
  async round(runJob: (job: Job) => Promise<unknown>): Promise<boolean> {
    if (this.roundsLeft === 0) return false;
    this.roundsLeft--;
    compileModule('sample.ts', SAMPLE, { role: 'project', moduleByName: false, compilerOptions: {} });
    if (this.quickJob) await runJob(this.quickJob);
    return true;
  }
}
