import { type CaseTask, type GuestSettings, PROGRESS, SLICE_MS } from '../../protocol/guest.js';
import type { Format } from '../../values/format.js';
import { Loader } from '../modules/loader.js';
import type { Switchboard } from '../mutate/switchboard.js';
import type { Context } from '../runtime/context.js';
import type { Look } from '../runtime/fingerprint.js';
import type { HostCache } from '../runtime/host-cache.js';
import { Runtime, type Steps, type Surroundings } from '../runtime/runtime.js';
import type { Contexts } from './contexts.js';
import { probeApi } from './probe-api.js';

/** Makes a task's runtimes, each with its loader, and tells the host how far the task has come. */
export class RuntimeFactory implements Surroundings {
  private stepStartedAt = Date.now();
  /** While cases run on trust: how many each context has served since the last whole look at it. */
  private trusted: Map<Context, number> | undefined;

  constructor(
    readonly hostCache: HostCache,
    readonly settings: GuestSettings,
    readonly progress: Float64Array,
    readonly contexts: Contexts,
    readonly switchboard: Switchboard,
  ) {}

  /** The call or the case that the task is at. */
  get index(): number {
    return this.progress[PROGRESS.index] as number;
  }

  /** Making a context is most of what a small case would cost, so it gets the kept one, unless it is to be kept itself. */
  *forCase(task: CaseTask, isToBeKept: boolean): Steps<Loader> {
    const context = yield* isToBeKept || this.contexts.isKeepingFutile()
      ? this.newContext(false)
      : this.contextForCase();
    return new Loader(new Runtime(this, context, true, task), probeApi);
  }

  /**
   * A whole look at the kept context takes as long as a small case, so `work` gets only a glance between its cases.
   * If the look afterwards finds a change, one case may have seen what another left, and it is all done again.
   */
  *onTrust<T>(work: () => Steps<T>): Steps<T> {
    const trusted = new Map<Context, number>();
    this.trusted = trusted;
    const result = yield* work();
    this.trusted = undefined;
    const wasJustified = [...trusted].every(([context, cases]) => cases === 1 || context.vacate());
    return wasJustified ? result : yield* work();
  }

  /**
   * A runtime for calls made alone, in the kept context unless code has changed its built-ins. Making sure of that takes
   * as long as a file's calls do, and so do the hooks, so a runtime that needn't be `exact` gets a glance and no hooks.
   */
  *forCallsAlone(exact: boolean, real: boolean, format: Format): Steps<Loader> {
    // An earlier mutant may have changed anything.
    const context = yield* this.keptContext(exact || this.switchboard.mutation ? 'thorough' : 'glance');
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

  private *contextForCase(): Steps<Context> {
    const { trusted, contexts } = this;
    const before = contexts.kept;
    const context = yield* this.keptContext(before && trusted?.has(before) ? 'glance' : 'whole');
    trusted?.set(context, (trusted.get(context) ?? 0) + 1);
    contexts.noteKeeping(context === before);
    return context;
  }

  private *keptContext(look: Look): Steps<Context> {
    const { kept, current } = this.contexts;
    if (!kept?.isAsNew(look)) return yield* this.newContext(true);
    if (kept !== current) {
      this.contexts.enter(kept);
      yield;
    }
    kept.use();
    return kept;
  }

  private *newContext(reusable: boolean): Steps<Context> {
    const context = this.contexts.create(this.settings.locale, reusable);
    yield;
    context.use();
    return context;
  }
}
