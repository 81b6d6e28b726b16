import { type CaseTask, type GuestSettings, PROGRESS, SLICE_MS } from '../../protocol/guest.js';
import type { Format } from '../../values/format.js';
import { Loader } from '../modules/loader.js';
import type { Switchboard } from '../mutate/switchboard.js';
import type { Context } from '../runtime/context.js';
import type { HostCache } from '../runtime/host-cache.js';
import { Runtime, type Steps, type Surroundings } from '../runtime/runtime.js';
import type { Contexts } from './contexts.js';
import { probeApi } from './probe-api.js';

/** Makes a task's runtimes, each with its loader, and tells the host how far the task has come. */
export class RuntimeFactory implements Surroundings {
  private stepStartedAt = Date.now();

  constructor(
    readonly hostCache: HostCache,
    readonly settings: GuestSettings,
    readonly progress: Float64Array,
    readonly contexts: Contexts,
    readonly switchboard: Switchboard,
  ) {}

  /**
   * A runtime in a context of its own. Making that is most of what a small case costs, and mutants run each case very
   * often, so they get the kept context, unless the runtime is to be kept itself.
   */
  *forCase(task: CaseTask, isToBeKept: boolean): Steps<Loader> {
    const borrows = this.switchboard.mutation && !isToBeKept;
    const context = yield* borrows ? this.keptContext(true) : this.newContext(false);
    return new Loader(new Runtime(this, context, true, task), probeApi);
  }

  /**
   * A runtime for calls made alone, in the kept context unless code has changed its built-ins. Making sure of that takes
   * as long as a file's calls do, and so do the hooks, so a runtime that needn't be `exact` gets a glance and no hooks.
   */
  *forCallsAlone(exact: boolean, real: boolean, format: Format): Steps<Loader> {
    // An earlier mutant may have changed anything.
    const context = yield* this.keptContext(exact || !!this.switchboard.mutation);
    const runtime = new Runtime(this, context, exact, { format });
    runtime.serve(this.hostCache, { real });
    return new Loader(runtime, probeApi);
  }

  /** Starts the clock of one load, call or probe. `true` asks for a `pause`: each phase has its own time limit. */
  begin(phase: number, index: number): boolean {
    const { progress } = this;
    const now = Date.now();
    const pauses = progress[PROGRESS.phase] !== phase || now - this.stepStartedAt > SLICE_MS;
    progress[PROGRESS.phase] = phase;
    progress[PROGRESS.index] = index;
    progress[PROGRESS.startedAt] = now;
    progress[PROGRESS.uncounted] = 0;
    this.switchboard.begin(phase, index);
    return pauses || this.switchboard.hasOverrun;
  }

  *pause(): Steps {
    yield;
    this.stepStartedAt = Date.now();
  }

  private *keptContext(thorough: boolean): Steps<Context> {
    const { forCallsAlone: kept, current } = this.contexts;
    if (!kept?.isAsNew(thorough)) return yield* this.newContext(true);
    if (kept !== current) {
      this.contexts.enter(kept);
      yield;
    }
    return kept;
  }

  private *newContext(reusable: boolean): Steps<Context> {
    const context = this.contexts.create(this.settings.locale, reusable);
    yield;
    return context;
  }
}
