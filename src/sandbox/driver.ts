import type { Cache } from '../cache/cache.js';
import { type Fault, type GuestSettings, PHASE, PROGRESS, type Task } from '../protocol/guest.js';
import type { Channel } from './channel.js';
import { GuestIsolate } from './guest-isolate.js';
import type { JobHost } from './job-host.js';
import type { Ivm } from './native.js';

/** Where a task was when it had to be stopped. */
export interface Stop {
  fault: Fault;
  phase: number;
  /** The call that was being replayed alone. */
  index: number;
  /** The position of the probe's direct call that is to blame, if one is. */
  direct: number | undefined;
}

export interface Allowance {
  call: number;
  loading: number;
}

/** A call that runs this long in a shared runtime is tried again in a new one, with its whole time. */
const SHARED_MS = 250;

/** Steps the isolate through tasks, and holds each load, call and probe to its time. */
export class Driver {
  host: JobHost | undefined;
  private current: GuestIsolate | undefined;

  constructor(
    private readonly ivm: Ivm,
    private readonly cache: Cache,
    readonly channel: Channel,
  ) {}

  isolate(memoryMiB = this.current?.memoryMiB ?? 512): GuestIsolate {
    if (this.current?.memoryMiB === memoryMiB && !this.current.disposed) return this.current;
    this.current?.dispose();
    this.current = new GuestIsolate(this.ivm, memoryMiB, this.cache, (name, ...args) => {
      const host = this.host as unknown as Record<string, (...args: unknown[]) => unknown>;
      return host[name]?.(...args);
    });
    return this.current;
  }

  /** Gives `undefined` when the task ran to its end. */
  async run(task: Task, settings: GuestSettings, allowance: Allowance): Promise<Stop | undefined> {
    const [isolate, host] = [this.isolate(settings.memoryMiB), this.host as JobHost];
    const { progress } = isolate;
    isolate.start(task, settings);
    for (let [unit, busyBefore, waited] = [0, host.busyMs, 0]; ; this.channel.pulse()) {
      const [phase, startedAt] = [progress[PROGRESS.phase] as number, progress[PROGRESS.startedAt] as number];
      if (startedAt !== unit) [unit, busyBefore, waited] = [startedAt, host.busyMs, 0];
      const limit =
        phase === PHASE.loading
          ? allowance.loading
          : Math.min(allowance.call, phase === PHASE.shared ? SHARED_MS : Infinity);
      const left = limit - (Date.now() - startedAt - waited - (host.busyMs - busyBefore));
      const busyAtStep = host.busyMs;
      const step = left > 0 ? isolate.step(left) : 'timeout';
      const index = progress[PROGRESS.index] as number;
      if (host.failure) {
        const how = host.failure.split('\n', 2).join(',').replace(/\s+/g, ' ');
        host.failure = undefined;
        isolate.abandon();
        return { fault: { kind: 'crashed', how }, phase, index, direct: undefined };
      }
      if (step === 'done') return undefined;
      if (host.fetching) waited += await this.waitFor(host);
      if (step === 'more') continue;

      isolate.abandon();
      // Compiling took the time, and what was compiled is kept, so another go gets further.
      if (step === 'timeout' && host.busyMs - busyAtStep > limit / 5)
        return this.run(task.kind === 'alone' ? { ...task, from: index } : task, settings, allowance);
      const fault: Fault =
        step === 'memory' ? { kind: 'memory' } : { kind: 'timeout', ms: limit, loading: phase === PHASE.loading };
      const blamed = step === 'memory' || Date.now() - (progress[PROGRESS.directSince] as number) > limit / 2;
      const direct = progress[PROGRESS.direct] as number;
      return { fault, phase, index, direct: blamed && direct >= 0 ? direct : undefined };
    }
  }

  private async waitFor(host: JobHost): Promise<number> {
    const [start, pulses] = [Date.now(), setInterval(this.channel.pulse, 1000)];
    await host.fetching;
    clearInterval(pulses);
    host.fetching = undefined;
    return Date.now() - start;
  }
}
