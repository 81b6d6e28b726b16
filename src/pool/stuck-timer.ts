import { readFileSync } from 'node:fs';
import { LONG_WORK_MS } from '../protocol/jobs.js';

const TICK_MS = 250;

/** A process's processor time in milliseconds, on a system that tells. */
function processorMsOf(pid: number | undefined): number | undefined {
  try {
    const fields = readFileSync(`/proc/${pid}/stat`, 'latin1').split(') ')[1]?.split(' ') ?? [];
    return (Number(fields[11]) + Number(fields[12])) * 10;
  } catch {
    return undefined;
  }
}

/**
 * Finds out that a process has worked too long without a word. It counts ticks, of which a sleeping machine has none,
 * and where it can, only the time in which the process really ran.
 */
export class StuckTimer {
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly pid: number | undefined,
    private readonly onStuck: () => void,
  ) {}

  restart(patienceMs: number): void {
    this.stop();
    let [silent, first]: [number, number | undefined] = [0, undefined];
    this.timer = setInterval(() => {
      silent += TICK_MS;
      const now = processorMsOf(this.pid);
      first ??= now;
      const worked = now === undefined || first === undefined ? silent : now - first + TICK_MS;
      if (worked < patienceMs && silent < patienceMs + LONG_WORK_MS) return;
      const { timer } = this;
      // If it was the daemon that was busy, a word may be waiting to be read.
      setImmediate(() => this.timer === timer && this.onStuck());
    }, TICK_MS);
  }

  stop(): void {
    clearInterval(this.timer);
    this.timer = undefined;
  }
}
