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

  /** A case gets a context of its own. Calls made alone reuse one, where that can't be told from a new one. */
  *newWorld(task?: CaseTask): Steps<World> {
    const { kept, settings } = this;
    if (task || kept.context?.locale !== settings.locale || !kept.context.isAsNew()) {
      kept.context = new Context(this.catalog.host, settings.locale, !task);
      yield;
    }
    return new World(this, kept.context, task);
  }

  /** Starts the clock of one load, call or probe. A phase has its own time limit, so it needs a step of its own. */
  *begin(phase: number, index: number): Steps {
    const { progress } = this;
    const now = Date.now();
    const pauses = progress[PROGRESS.phase] !== phase || now - this.stepStartedAt > SLICE_MS;
    progress[PROGRESS.phase] = phase;
    progress[PROGRESS.index] = index;
    progress[PROGRESS.startedAt] = now;
    if (!pauses) return;
    yield;
    this.stepStartedAt = Date.now();
  }
}
