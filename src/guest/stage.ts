import type { Catalog } from './catalog.js';
import { Context } from './context.js';
import { type CaseTask, type GuestSettings, PROGRESS, SLICE_MS } from './protocol.js';
import { type Steps, type Surroundings, World } from './world.js';

/** The context that is kept from one task to the next, for as long as nothing changes its built-ins. */
export interface Kept {
  context: Context | undefined;
}

/** Makes a task's worlds, and tells the host how far the task has come. */
export class Stage implements Surroundings {
  private stepStartedAt = Date.now();

  constructor(
    readonly catalog: Catalog,
    readonly settings: GuestSettings,
    readonly progress: Float64Array,
    private readonly kept: Kept,
  ) {}

  /** A world in a context of its own. */
  *caseWorld(task: CaseTask): Steps<World> {
    return new World(this, yield* this.newContext(false), true, task);
  }

  /**
   * A world for calls made alone, in the kept context unless code has changed its built-ins. Making sure of that takes
   * as long as a file's calls do, and so do the hooks, so a world that needn't be `exact` gets a glance and no hooks.
   */
  *sharedWorld(exact: boolean): Steps<World> {
    const { context } = this.kept;
    const reused = context?.locale === this.settings.locale && context.isAsNew(exact);
    return new World(this, reused ? context : yield* this.newContext(true), exact);
  }

  /** Starts the clock of one load, call or probe. `true` asks for a `pause`: each phase has its own time limit. */
  begin(phase: number, index: number): boolean {
    const { progress } = this;
    const now = Date.now();
    const pauses = progress[PROGRESS.phase] !== phase || now - this.stepStartedAt > SLICE_MS;
    progress[PROGRESS.phase] = phase;
    progress[PROGRESS.index] = index;
    progress[PROGRESS.startedAt] = now;
    return pauses;
  }

  *pause(): Steps {
    yield;
    this.stepStartedAt = Date.now();
  }

  private *newContext(reusable: boolean): Steps<Context> {
    const context = new Context(this.catalog.host, this.settings.locale, reusable);
    this.kept.context = context;
    yield;
    return context;
  }
}
