import { PROGRESS } from '../protocol/guest.js';
import { processorMs } from './time.js';

/** Even work that doesn't count can be endless, as when a package loops while it loads. */
export const MOST_UNCOUNTED_MS = 20_000;

export interface Reading {
  /** The tested code's own processor time. */
  counted: number;
  processor: number;
  real: number;
}

/** Times the load, call or probe that the isolate is at. */
export class Stopwatch {
  private startedAt = 0;
  private processorAtStart = 0;
  private processorAtStep = processorMs();
  private waited = 0;

  constructor(private readonly progress: Float64Array) {}

  /** Call before each step, and after one that was stopped. */
  read(): Reading {
    const [progress, now, processorNow] = [this.progress, Date.now(), processorMs()];
    if (progress[PROGRESS.startedAt] !== this.startedAt) {
      this.startedAt = progress[PROGRESS.startedAt] as number;
      // It began in the last step, and a step begins nothing after its first few milliseconds.
      this.processorAtStart = this.processorAtStep;
      this.waited = 0;
    }
    this.processorAtStep = processorNow;
    const real = Math.max(1, now - this.startedAt - this.waited);
    // V8's helper threads can make the process's time exceed the real time.
    const processor = Math.min(real, processorNow - this.processorAtStart);
    const since = progress[PROGRESS.uncountedSince] || now;
    // This is real time, and so at least the processor time that it stands for. Taking a share of the processor time
    // instead would charge the code with a package's loading whenever the machine stalled outside that.
    const uncounted = (progress[PROGRESS.uncounted] as number) + now - since;
    return { counted: processor - Math.min(processor, uncounted, MOST_UNCOUNTED_MS), processor, real };
  }

  skip(ms: number): void {
    this.waited += ms;
  }
}
