import { availableParallelism } from 'node:os';
import { isDeepStrictEqual } from 'node:util';
import type { Job, JobResult, Request, Setup } from '../protocol/jobs.js';
import { type Crash, SandboxProcess } from './process.js';
import type { Surroundings } from './spawn.js';

/** Rejects the jobs of a run that a newer change has made stale. */
export class Cancelled extends Error {}

interface Waiting {
  job: Job;
  resolve: (result: JobResult | Crash) => void;
  reject: (error: unknown) => void;
}

const MOST_PROCESSES = 4;
/** Each process gets its next jobs before it needs them, so that it never waits for the daemon. */
const JOBS_AHEAD = 4;
/** Another process costs a start and memory, and pays only once the work has shown itself to be long. */
const GROW_AFTER_MS = 150;
const WORTH_GROWING_MS = 600;
/** How long a stale job may go on before ending its process is the quicker way to the new verdict. */
const CANCEL_GRACE_MS = 100;

/** How far down the queue a process looks for a job whose code it has compiled already. */
const JOBS_IN_VIEW = 50;

/** The files whose code a job is sure to need. */
function homesOf(job: Job): string[] {
  if (job.kind === 'scan') return job.searched;
  if (job.kind === 'batch') return job.homes;
  return job.kind === 'alone' ? job.files : [job.file];
}

/** The sandbox processes: started, restarted and ended as the work needs. */
export class Pool {
  private processes: SandboxProcess[] = [];
  private waiting: Waiting[] = [];
  private readonly running = new Map<Waiting, SandboxProcess>();
  private configuration: { setup: Setup; surroundings: Surroundings } | undefined;
  /** By file, the process that has last had a job for it. */
  private readonly lastHolders = new Map<string, SandboxProcess>();
  private size = 1;
  private handed = 0;
  private growth: NodeJS.Timeout | undefined;

  /** Starts the first process at once, so that it gets ready while the daemon reads the project. */
  configure(setup: Setup, surroundings: Surroundings): void {
    if (isDeepStrictEqual(this.configuration, { setup, surroundings })) return;
    this.close();
    this.configuration = { setup, surroundings };
    this.start();
  }

  tell(request: Request): void {
    for (const each of this.processes) each.send(request);
  }

  /** Starts the other processes now, for work that is known to be long. */
  widen(most = MOST_PROCESSES): void {
    this.size = Math.max(this.size, Math.min(availableParallelism(), most));
    while (this.living().length < this.size) this.start();
  }

  /** For a watcher between runs: keeps one process, since its runs are small, and has that one get ready for the next. */
  rest(): void {
    this.size = 1;
    const [kept = this.start(), ...others] = this.living();
    for (const each of others) each.close();
    kept.send({ type: 'rest', goesOn: false });
  }

  run(job: Job): Promise<JobResult | Crash> {
    return new Promise((resolve, reject) => {
      this.waiting.push({ job, resolve, reject });
      this.dispatch();
    });
  }

  cancel(): void {
    const stale = [...this.running];
    for (const { reject } of [...this.waiting.splice(0), ...this.running.keys()]) reject(new Cancelled());
    if (stale.length === 0) return;
    for (const [entry] of stale) entry.resolve = entry.reject = discard;
    setTimeout(() => {
      for (const [entry, sandbox] of stale) if (this.running.has(entry)) sandbox.close();
    }, CANCEL_GRACE_MS).unref();
  }

  close(): void {
    this.cancel();
    clearTimeout(this.growth);
    this.growth = undefined;
    for (const each of this.processes.splice(0)) each.close();
  }

  private living(): SandboxProcess[] {
    this.processes = this.processes.filter((each) => each.alive);
    return this.processes;
  }

  private start(): SandboxProcess {
    const { setup, surroundings } = this.configuration as NonNullable<Pool['configuration']>;
    const sandbox = new SandboxProcess(surroundings, () => this.dispatch());
    sandbox.send({ type: 'setup', setup });
    this.processes.push(sandbox);
    return sandbox;
  }

  private dispatch(): void {
    while (this.waiting.length > 0) {
      while (this.living().length < this.size) this.start();
      const ready = this.processes.filter((each) => each.ready);
      const sandbox = (ready.length > 0 ? ready : this.processes.slice(0, 1)).reduce((a, b) =>
        b.load < a.load ? b : a,
      );
      if (sandbox.load >= JOBS_AHEAD) break;
      void this.hand(this.takeNextFor(sandbox), sandbox);
    }
    if (this.waiting.length === 0 || this.size > 1 || !this.processes[0]?.ready) return;
    const before = this.handed;
    this.growth ??= setTimeout(() => {
      this.growth = undefined;
      const msLeft = (GROW_AFTER_MS * this.waiting.length) / (this.handed - before);
      if (this.waiting.length > this.running.size && msLeft > WORTH_GROWING_MS) this.widen();
      this.dispatch();
    }, GROW_AFTER_MS).unref();
  }

  /** A process takes another's file only if there is nothing else in view, since it must compile that file anew. */
  private takeNextFor(sandbox: SandboxProcess): Waiting {
    const isAnothers = ({ job }: Waiting): boolean => {
      const holder = this.lastHolders.get(homesOf(job)[0] ?? '');
      return holder !== undefined && holder !== sandbox && holder.alive;
    };
    const fitting = this.waiting.slice(0, JOBS_IN_VIEW).findIndex((each) => !isAnothers(each));
    const [entry] = this.waiting.splice(Math.max(fitting, 0), 1) as [Waiting];
    for (const file of homesOf(entry.job)) this.lastHolders.set(file, sandbox);
    return entry;
  }

  private async hand(entry: Waiting, sandbox: SandboxProcess): Promise<void> {
    this.running.set(entry, sandbox);
    this.handed++;
    try {
      const result = await sandbox.run(entry.job);
      if (result !== 'unstarted') entry.resolve(result);
      else if (entry.resolve !== discard) this.waiting.unshift(entry);
    } catch (error) {
      for (const { reject } of [entry, ...this.waiting.splice(0)]) reject(error);
    }
    this.running.delete(entry);
    this.dispatch();
  }
}

function discard(): void {}
