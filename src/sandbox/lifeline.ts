import type { Worker } from 'node:worker_threads';
import { builtFile, lazy } from '../installation.js';

const threads = lazy<typeof import('node:worker_threads')>('node:worker_threads');

const PULSE_MS = 250;

/** `process.exit` would wait for the watchdog, which is blocked in a read. */
function end(): void {
  process.kill(process.pid, 'SIGKILL');
}

/** Ends this process when the daemon is gone, however it went, and tells the daemon that this one isn't stuck. */
export class Lifeline {
  private readonly parent = process.ppid;
  private lastPulse = 0;
  private watchdog: Worker | undefined;

  constructor(private readonly sendAlive: (busy: boolean) => void) {
    process.on('disconnect', end);
    // Ctrl-C reaches the whole process group. The daemon decides what it means.
    process.on('SIGINT', () => {});
  }

  /** While the isolate runs, no event reaches this thread. Another thread notices at once, and is costly to start. */
  startWatchdog(): void {
    this.watchdog ??= new (threads().Worker)(builtFile('watchdog.cjs'), { execArgv: [] });
  }

  readonly pulse = (): void => {
    if (Date.now() - this.lastPulse < PULSE_MS) return;
    this.lastPulse = Date.now();
    if (process.ppid !== this.parent) end();
    this.sendAlive(false);
  };

  /** Call before work of jinsta's own that may take longer than any time-out. */
  readonly announceLongWork = (): void => {
    this.lastPulse = 0;
    this.sendAlive(true);
  };
}
