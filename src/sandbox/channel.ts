import { readSync, writeSync } from 'node:fs';
import type { Worker } from 'node:worker_threads';
import { builtFile, lazy } from '../installation.js';
import { errorCode } from '../problem.js';
import type { Reply, Request } from '../protocol/jobs.js';
import { LONG_WORK_MS } from '../protocol/jobs.js';
import { CHANNEL_FD, Frames, readRequest, writeReply } from '../protocol/wire.js';

const threads = lazy<typeof import('node:worker_threads')>('node:worker_threads');

const PULSE_MS = 250;

/** `process.exit` would wait for the watchdog, which is blocked in a read. */
export function end(): void {
  process.kill(process.pid, 'SIGKILL');
}

/** The sandbox process's line to the daemon. The process ends when the daemon is gone, however it went. */
export class Channel {
  private readonly frames = new Frames();
  private readonly buffer = Buffer.allocUnsafe(256 * 1024);
  private readonly unread: string[] = [];
  private lastWord = 0;
  private slackMs = 0;
  private watchdog: Worker | undefined;

  /** Blocks until there is a request. `undefined`: there will be no more. */
  receive(): Request | undefined {
    while (this.unread.length === 0) {
      try {
        const length = readSync(CHANNEL_FD, this.buffer);
        if (length === 0) return undefined;
        this.unread.push(...this.frames.take(this.buffer.subarray(0, length)));
      } catch (error) {
        if (errorCode(error) !== 'EINTR') return undefined;
      }
    }
    this.lastWord = Date.now();
    return readRequest(this.unread.shift() as string);
  }

  /** The reply has left the process when this returns, and so outlives a crash. */
  send(reply: Reply): void {
    const bytes = writeReply(reply);
    try {
      for (let sent = 0; sent < bytes.length; ) sent += writeSync(CHANNEL_FD, bytes, sent);
    } catch {
      end();
    }
  }

  /** While the isolate runs, this thread hears nothing. Another thread notices at once, and is costly to start. */
  startWatchdog(): void {
    this.watchdog ??= new (threads().Worker)(builtFile('watchdog.cjs'), { execArgv: [] });
  }

  /** Tells the daemon now and then that this process isn't stuck. */
  readonly pulse = (): void => {
    if (Date.now() - this.lastWord < PULSE_MS) return;
    this.lastWord = Date.now();
    this.send({ type: 'alive', busyMs: this.slackMs });
  };

  /** Call before work of jinsta's own that may take longer than any time-out. */
  readonly announceLongWork = (): void => {
    this.lastWord = 0;
    this.send({ type: 'alive', busyMs: LONG_WORK_MS });
  };

  /** Lets the code be silent for so much longer than its limit. Each pulse repeats that, or it would take it back. */
  allowSlack(slackMs: number): void {
    if (slackMs === this.slackMs) return;
    this.slackMs = slackMs;
    this.send({ type: 'alive', busyMs: slackMs });
  }
}
