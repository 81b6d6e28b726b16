import { Worker } from 'node:worker_threads';
import { builtFile } from '../installation.js';

const PULSE_MS = 500;

/** The longest that a step may keep the process from noticing that its parent is gone. */
const UNWATCHED_MS = 2000;

/** Ends this process when the daemon is gone, however it went, and tells the daemon that this one isn't stuck. */
export class Lifeline {
  private readonly parent = process.ppid;
  private lastPulse = Date.now();
  private watchdog: Worker | undefined;

  constructor(private readonly sendAlive: () => void) {
    process.on('disconnect', () => process.exit());
    // Ctrl-C reaches the whole process group. The daemon decides what it means.
    process.on('SIGINT', () => {});
  }

  /** While the isolate runs, no event reaches this thread, so a long time-out needs another thread to keep watch. */
  prepareFor(timeoutMs: number): void {
    if (timeoutMs <= UNWATCHED_MS || this.watchdog) return;
    this.watchdog = new Worker(builtFile('watchdog.cjs'), { workerData: this.parent, execArgv: [] });
    this.watchdog.unref();
  }

  readonly pulse = (): void => {
    if (Date.now() - this.lastPulse < PULSE_MS) return;
    this.lastPulse = Date.now();
    if (process.ppid !== this.parent) process.exit();
    this.sendAlive();
  };
}
