import type { Cache } from '../cache/cache.js';
import { type Fault, type GuestSettings, PHASE, PROGRESS, type Task } from '../protocol/guest.js';
import type { Channel } from './channel.js';
import { GuestIsolate } from './guest-isolate.js';
import type { JobHost } from './job-host.js';
import type { Ivm } from './native.js';
import type { Reading } from './stopwatch.js';
import { MOST_UNCOUNTED_MS, Stopwatch } from './stopwatch.js';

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

/** An endless loop never gets quite all of the real time, and is not to run twice for that. */
const NEARLY_ALL = 0.85;
/** One long stall, such as a laptop's sleep, says little about the next try. */
const MOST_SLOWDOWN = 10;

function limitFor(phase: number, allowance: Allowance): number {
  if (phase === PHASE.loading) return allowance.loading;
  return phase === PHASE.shared ? Math.min(allowance.call, SHARED_MS) : allowance.call;
}

/** The real time beyond its limit that the code is likely to need, going by the try that was cut short. */
function slackFor({ counted, processor, real }: Reading, limit: number): number {
  const slowdown = Math.min(real / Math.max(processor, 1), MOST_SLOWDOWN);
  const uncounted = Math.min(3 * (processor - counted), MOST_UNCOUNTED_MS);
  return Math.max(1.25 * slowdown * (limit + uncounted), Math.min(1.5 * real, 60_000)) - limit;
}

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

  /**
   * Gives `undefined` when the task ran to its end. isolated-vm can only stop code after a span of real time, and for
   * good. So code that is stopped before it has had its processor time starts again, with `slack` more real time.
   */
  async run(task: Task, settings: GuestSettings, allowance: Allowance, slack = 0): Promise<Stop | undefined> {
    const [isolate, host] = [this.isolate(settings.memoryMiB), this.host as JobHost];
    const { progress } = isolate;
    this.channel.allowSlack(slack);
    host.startTask();
    isolate.start(task, settings, host.mutation);
    for (const stopwatch = new Stopwatch(progress); ; this.channel.pulse()) {
      const phase = progress[PROGRESS.phase] as number;
      const limit = limitFor(phase, allowance);
      const left = limit - stopwatch.read().counted;
      const onUnhandled = (error: string): unknown =>
        phase === PHASE.loading ? host.unhandledWhileLoading(error) : host.unhandled(error);
      const step = left > 0 ? isolate.step(left + slack, onUnhandled) : 'timeout';
      const index = progress[PROGRESS.index] as number;
      if (host.overrun) {
        const fault: Fault = { kind: 'timeout', ms: limit, loading: host.overrun.phase === PHASE.loading };
        return { fault, ...host.overrun, direct: undefined };
      }
      if (host.failure) {
        const how = host.failure.split('\n', 2).join(',').replace(/\s+/g, ' ');
        host.failure = undefined;
        isolate.abandon();
        return { fault: { kind: 'crashed', how }, phase, index, direct: undefined };
      }
      if (step === 'done') return undefined;
      if (host.fetching) stopwatch.skip(await this.waitFor(host));
      if (step === 'more') continue;

      const reading = stopwatch.read();
      isolate.abandon();
      const wasCutShort = step === 'timeout' && phase !== PHASE.shared && reading.counted < limit * NEARLY_ALL;
      if (wasCutShort) {
        const rest = task.kind === 'case' || task.kind === 'batch' ? task : { ...task, from: index };
        return this.run(rest, settings, allowance, Math.max(slack, slackFor(reading, limit)));
      }
      const fault: Fault =
        step === 'memory' ? { kind: 'memory' } : { kind: 'timeout', ms: limit, loading: phase === PHASE.loading };
      if (host.mutation && step === 'timeout' && phase !== PHASE.shared) host.result.isLate = true;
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
