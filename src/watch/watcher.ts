import type { Run } from '../engine/judge/verdict.js';
import { emptyRun } from '../engine/pass.js';
import type { Project } from '../engine/project.js';
import type { Filters } from '../options.js';
import { Cancelled } from '../pool/pool.js';
import { SETTINGS_NAME } from '../project/read-settings.js';
import { STORE_NAME } from '../store/records.js';
import { FileEvents, isIgnoreFile } from './file-events.js';
import { type Batch, Session } from './session.js';

const newBatch = (): Batch => ({ files: new Set(), again: new Set(), layout: false, all: false });

/** A burst of this many files, as from a branch switch, is given a moment to end before a run starts. */
const BURST_FILES = 8;
const BURST_PAUSE_MS = 30;

/** Answers each change at once. A newer change cancels the run for an older one, and the next run covers both. */
export class Watcher {
  /** Settles when the watcher has been closed, and rejects if it can't go on. */
  readonly closed: Promise<void>;
  private readonly session: Session;
  private events: FileEvents;
  private pending = newBatch();
  private version = 0;
  private running = false;
  private busy: Promise<unknown> = Promise.resolve();
  private scheduled = false;
  private open = true;
  private end: (error?: unknown) => void = () => {};

  constructor(
    private readonly project: Project,
    private readonly options: Filters & { poll?: boolean },
    private readonly onRun: (run: Run) => void,
  ) {
    this.closed = new Promise((resolve, reject) => {
      this.end = (error) => (error ? reject(error) : resolve());
    });
    this.session = new Session(project, options);
    this.events = this.watchFiles();
  }

  /** Resolves once every later change is sure to be seen. The first run starts then. */
  async start(): Promise<void> {
    await this.events.ready;
    this.runAll();
  }

  /** Words for the saved calls that fail, whether or not the last run covered them. */
  get failing(): string | undefined {
    return this.session.failing.summary();
  }

  runAll(): void {
    this.pending.all = true;
    this.wake();
  }

  /** Has `work` act on the present regressions while no run is going on, and then shows their files again. */
  withRegressions(work: (run: Run) => Promise<void>): Promise<void> {
    return this.enqueue(async () => {
      const files = [...this.session.regressed];
      await work(await this.session.regressions());
      for (const file of files) this.pending.again.add(file);
      this.wake();
    });
  }

  async close(error?: unknown): Promise<void> {
    if (!this.open) return;
    this.open = false;
    this.project.close();
    await this.events.close();
    this.end(error);
  }

  private watchFiles(): FileEvents {
    return new FileEvents(this.project, this.options.poll ?? false, {
      changed: (file, layout) => this.hear(file, layout),
      relinked: (file) => {
        this.pending.files.add(file);
        this.runAll();
      },
      failed: (message) =>
        this.onRun({
          ...emptyRun(this.project),
          problems: [{ block: 'replay', problem: { file: '.', line: null, message } }],
        }),
    });
  }

  private hear(file: string, layout: boolean): void {
    if (file === STORE_NAME && this.project.workingStore.file.isUnchanged() && !this.session.isBehind) return;
    this.pending.files.add(file);
    this.pending.layout ||= layout;
    this.wake();
  }

  private wake(): void {
    this.version++;
    if (this.running) this.project.pool.cancel();
    if (this.scheduled) return;
    this.scheduled = true;
    this.enqueue(() => this.runPending()).catch((error) => this.close(error));
  }

  private enqueue<T>(work: () => T | Promise<T>): Promise<T> {
    const result = this.busy.then(work);
    this.busy = result.catch(() => {});
    return result;
  }

  private async settleBurst(): Promise<void> {
    // Events that arrived together are heard before the run starts.
    await new Promise(setImmediate);
    for (let seen = -1; this.pending.files.size >= BURST_FILES && seen !== this.version; ) {
      seen = this.version;
      await new Promise((resolve) => setTimeout(resolve, BURST_PAUSE_MS));
    }
  }

  private async runPending(): Promise<void> {
    await this.settleBurst();
    const [batch, version] = [this.pending, this.version];
    [this.pending, this.scheduled] = [newBatch(), false];
    if (!this.open) return;
    try {
      if ([...batch.files].some((file) => file === SETTINGS_NAME || isIgnoreFile(file))) await this.rewatch();
      this.running = true;
      const answer = await this.session.answer(batch, () => version !== this.version || !this.open);
      if (answer && this.open) {
        this.events.include(answer.loaded);
        this.onRun(answer.run);
      }
      if (this.open) this.project.pool.rest();
    } catch (error) {
      if (!(error instanceof Cancelled)) throw error;
      for (const file of batch.files) this.pending.files.add(file);
      for (const file of batch.again) this.pending.again.add(file);
      this.pending.layout ||= batch.layout;
      this.pending.all ||= batch.all;
    } finally {
      this.running = false;
    }
  }

  /** What is ignored has changed. The old watch stays until the new one is ready, so that no change falls between them. */
  private async rewatch(): Promise<void> {
    try {
      this.project.reconfigure();
    } catch {
      // The run reads the settings too, and reports what is wrong with them.
      return;
    }
    const old = this.events;
    this.events = this.watchFiles();
    await this.events.ready;
    await old.close();
  }
}
