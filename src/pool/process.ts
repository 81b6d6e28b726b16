import type { ChildProcess } from 'node:child_process';
import type { Duplex } from 'node:stream';
import { JinstaError } from '../problem.js';
import type { Fault } from '../protocol/guest.js';
import {
  type Job,
  type JobResult,
  LEAST_LOADING_MS,
  LONG_WORK_MS,
  type Reply,
  type Request,
} from '../protocol/jobs.js';
import { CHANNEL_FD, Frames, readReply, writeRequest } from '../protocol/wire.js';
import { type Surroundings, sandboxProcessFor } from './spawn.js';
import { StuckTimer } from './stuck-timer.js';

/** The process ended during a job. `announced` is the last direct call that it announced. */
export interface Crash {
  crashed: Fault;
  announced: number | undefined;
}

interface Pending {
  resolve: (result: JobResult | Crash | 'unstarted') => void;
  reject: (error: Error) => void;
}

/** Time-outs stop JavaScript, but not a native operation. A process that is silent this much longer is ended. */
const STUCK_MARGIN_MS = 1500;
/** One sandbox process, as the daemon sees it. */
export class SandboxProcess {
  alive = true;
  /** Whether it has started, which takes longer than most jobs do. */
  ready = false;
  private readonly child: ChildProcess;
  private readonly pending: Pending[] = [];
  private readonly channel: Duplex | undefined;
  private announced: number | undefined;
  private readonly stuckTimer: StuckTimer;
  private limit = 0;
  private patience = LONG_WORK_MS;
  private stuck = false;
  private isResting = false;
  private fatal: JinstaError | undefined;

  constructor(
    surroundings: Surroundings,
    private readonly onReady: () => void,
  ) {
    this.child = sandboxProcessFor(surroundings);
    this.stuckTimer = new StuckTimer(this.child.pid, () => {
      this.stuck = true;
      this.kill();
    });
    const frames = new Frames();
    this.channel = this.child.stdio?.[CHANNEL_FD] as Duplex | undefined;
    this.channel?.on('data', (chunk: Buffer) => {
      for (const text of frames.take(chunk)) this.receive(readReply(text));
    });
    // A write fails when the process has ended, which its `close` event reports.
    this.channel?.on('error', () => {});
    process.on('exit', this.kill);
    this.child.on('error', (error) =>
      this.fail(new JinstaError(`The sandbox process could not start: ${error.message}`)),
    );
    this.child.on('close', (code, signal) => this.ended(signal ?? `exit code ${code}`));
  }

  get load(): number {
    return this.pending.length;
  }

  send(request: Request): void {
    if (request.type === 'setup') this.limit = Math.max(request.setup.settings.timeout, LEAST_LOADING_MS);
    this.isResting = request.type === 'rest';
    if (this.channel?.writable) this.channel.write(writeRequest(request));
  }

  /** `'unstarted'`: the process ended during an earlier job. */
  run(job: Job): Promise<JobResult | Crash | 'unstarted'> {
    return new Promise((resolve, reject) => {
      if (this.fatal) return reject(this.fatal);
      if (this.pending.push({ resolve, reject }) === 1) this.expectWord();
      this.send({ type: 'job', job });
    });
  }

  /** An idle process is left to finish writing its cache, which takes a moment at most. */
  close(): void {
    this.alive = false;
    process.off('exit', this.kill);
    this.stuckTimer.stop();
    if (this.pending.length > 0 || !this.ready) this.kill();
    this.child.stdin?.destroy();
    this.channel?.destroy();
    this.child.unref();
    for (const { resolve } of this.pending.splice(0)) resolve('unstarted');
  }

  private readonly kill = (): void => void this.child.kill('SIGKILL');

  private receive(reply: Reply): void {
    if (reply.type === 'announce') {
      this.announced = reply.position;
      return;
    }
    if (reply.type === 'resting' && this.isResting) this.send({ type: 'rest', goesOn: true });
    if (reply.type === 'fatal') this.fail(new JinstaError(reply.message));
    if (reply.type === 'result') {
      this.announced = undefined;
      this.pending.shift()?.resolve(reply.result);
    }
    this.patience = this.limit + STUCK_MARGIN_MS + (reply.type === 'alive' ? reply.busyMs : 0);
    this.expectWord();
    if (this.ready) return;
    this.ready = true;
    this.onReady();
  }

  private expectWord(): void {
    if (this.pending.length === 0) this.stuckTimer.stop();
    else this.stuckTimer.restart(this.patience);
  }

  private fail(error: JinstaError): void {
    this.fatal = error;
    for (const { reject } of this.pending.splice(0)) reject(error);
    this.close();
  }

  private ended(how: string): void {
    if (this.alive && !this.ready) {
      this.fail(
        new JinstaError(
          `The sandbox process ended as it started (${how}). After a change of Node version, install jinsta again.`,
        ),
      );
    }
    this.alive = false;
    const aborted = /^(SIGABRT|SIGTRAP|SIGILL|exit code 134)$/.test(how);
    const ended: Fault = aborted ? { kind: 'memory' } : { kind: 'crashed', how };
    const crashed: Fault = this.stuck ? { kind: 'timeout', ms: this.limit, loading: false } : ended;
    this.pending.shift()?.resolve({ crashed, announced: this.announced });
    this.close();
  }
}
