import { Cache } from '../cache/cache.js';
import { cacheHome } from '../cache/home.js';
import type { ProjectOptions, Settings } from '../options.js';
import { Pool } from '../pool/pool.js';
import { runToEnd } from '../pool/recover.js';
import { ProjectFiles } from '../project/files.js';
import { FunctionIndex } from '../project/function-index.js';
import { findRoot, readSettings } from '../project/read-settings.js';
import type { Job, JobResult } from '../protocol/jobs.js';
import { Sources } from '../source/sources.js';
import { WorkingStore } from '../store/working-store.js';
import { pathOf } from '../values/function-path.js';
import type { Criteria } from './judge/verdict.js';
import { PackageEntries } from './match/package-entries.js';

/** A project's settings, files and saved calls, and the sandbox that runs its code. Close it when done. */
export class Project {
  readonly root: string;
  readonly sources: Sources;
  readonly workingStore: WorkingStore;
  readonly pool = new Pool();
  settings: Settings;
  files: ProjectFiles;
  /** Hears of each run's start and end, and of each job when it is asked for and when it is done. */
  progress: { start(doing?: string): void; update(done: number, total: number): void; end(): void } | undefined;
  /** The files that `jinsta mutate` seeds faults in. Set it before the sandbox starts. */
  mutated: string[] | undefined;
  /** Set it, too, before the sandbox starts. */
  isWatched = false;
  private functions: FunctionIndex | undefined;
  private knownEntries: PackageEntries | undefined;
  private jobs = { done: 0, total: 0 };

  constructor(readonly options: ProjectOptions) {
    this.root = findRoot(options.cwd ?? process.cwd());
    this.settings = readSettings(this.root, options.settings);
    this.files = new ProjectFiles(this.root, this.settings);
    this.sources = new Sources(this.root, new Cache(cacheHome(), this.root));
    this.sources.resolver.alias = this.settings.alias;
    this.workingStore = new WorkingStore(this.root, (name) =>
      this.index.find(name, ({ fn }) => pathOf(fn).name === name),
    );
  }

  get index(): FunctionIndex {
    this.functions ??= new FunctionIndex(this.files, this.sources);
    return this.functions;
  }

  /** How many jobs have been asked for, and are not done. */
  get openJobs(): number {
    return this.jobs.total - this.jobs.done;
  }

  private get entries(): PackageEntries {
    this.knownEntries ??= new PackageEntries(this.sources, (file) => this.files.list().includes(file));
    return this.knownEntries;
  }

  get criteria(): Criteria {
    const { ignoreKeys, tolerance } = this.settings;
    return {
      isPublished: (file, name) => this.entries.leadTo(file, name),
      ignoreKeys,
      tolerance,
      declares: (name) => this.index.declares(name),
      memberOf: (owner, key) => this.index.memberOf(owner, key),
      // An inner function that has left a file which is still there was most likely inlined or renamed.
      mayHide: ({ file, fn, kind }) =>
        kind === 'direct' || this.sources.get(file).state === 'absent' ? this.index.obstacle(fn) : undefined,
    };
  }

  /** Starts the sandbox, or starts it anew if the settings have changed. */
  start(): this {
    const { now, timezone, allow, ...rest } = this.settings;
    const env = allow.includes('env') ? { ...process.env } : {};
    const setup = { root: this.root, settings: { ...rest, now: Date.parse(now) }, env, counts: this.sources.counts };
    this.pool.configure(
      { ...setup, mutated: this.mutated },
      {
        timezone,
        locale: rest.locale,
        network: allow.includes('net'),
        cacheHome: cacheHome(),
        isWatching: this.isWatched,
      },
    );
    return this;
  }

  /** Reads jinsta.json and the .gitignore files again. */
  reconfigure(): void {
    this.settings = readSettings(this.root, this.options.settings);
    this.files = new ProjectFiles(this.root, this.settings);
    this.sources.resolver.alias = this.settings.alias;
    this.start();
  }

  /** Forgets what was read of the source. `layout`: files came or went, or a configuration changed. */
  refresh(layout: boolean): void {
    this.functions = undefined;
    this.knownEntries = undefined;
    this.jobs = { done: 0, total: 0 };
    this.sources.refresh(layout);
    this.pool.tell({ type: 'refresh', layout });
  }

  /** Has the progress line name the work that follows, and count its jobs from none. */
  phase(doing: string): void {
    this.jobs = { done: 0, total: 0 };
    this.progress?.start(doing);
  }

  async run(job: Job): Promise<JobResult> {
    const { jobs } = this;
    this.progress?.update(jobs.done, ++jobs.total);
    const result = await runToEnd((each) => this.pool.run(each), job);
    this.progress?.update(++jobs.done, jobs.total);
    return result;
  }

  /** The same project, whose jobs go another way. */
  runningBy(run: Project['run']): Project {
    return Object.create(this, {
      run: { value: run },
      index: { get: () => this.index },
      criteria: { get: () => this.criteria },
    });
  }

  close(): void {
    this.progress?.end();
    this.pool.close();
  }
}

/** Opens the project for the length of `work`. */
export async function withProject<T>(options: ProjectOptions, work: (project: Project) => Promise<T> | T): Promise<T> {
  const project = new Project(options);
  try {
    return await work(project);
  } finally {
    project.close();
  }
}
