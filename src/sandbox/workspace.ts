import { Cache } from '../cache/cache.js';
import { cacheHome } from '../cache/home.js';
import { ProjectFiles } from '../project/files.js';
import { FunctionIndex } from '../project/function-index.js';
import type { FileState, Setup } from '../protocol/jobs.js';
import type { Mutation } from '../protocol/mutation.js';
import { Copies } from '../source/mutate/copies.js';
import { Sources } from '../source/sources.js';
import { StoreFile } from '../store/file.js';
import { CompiledCases } from './compiled-cases.js';
import { Components } from './components.js';
import { OwnFiles } from './own-files.js';

/** What a sandbox process knows of the project. It lasts from job to job. */
export class Workspace {
  readonly cache: Cache;
  readonly sources: Sources;
  readonly copies: Copies;
  readonly cases: CompiledCases;
  readonly components: Components;
  /** How many jobs have run out of time since files last changed. */
  hungJobs = 0;
  /** By function key, how many of its calls in written cases have been stopped in this run. */
  readonly stopsInCases = new Map<string, number>();
  /** The packages that have been loaded. */
  readonly packageFolders = new Set<string>();
  private readonly store: StoreFile;
  private index: FunctionIndex | undefined;
  private own: OwnFiles | undefined;

  constructor(
    readonly setup: Setup,
    private readonly beforeLongWork: () => void,
    pulse: () => void,
  ) {
    this.cache = new Cache(cacheHome(), setup.root);
    this.sources = new Sources(setup.root, this.cache, beforeLongWork);
    this.sources.resolver.alias = setup.settings.alias;
    this.sources.counts = setup.counts;
    this.sources.countsTurns = !!setup.mutated;
    this.copies = new Copies(this.sources, setup.mutated ?? []);
    this.cases = new CompiledCases(this.sources, this.cache, pulse);
    this.components = new Components(this.sources, this.cache);
    this.store = new StoreFile(setup.root);
  }

  refresh(layout: boolean): void {
    this.sources.refresh(layout);
    this.index = undefined;
    this.own = undefined;
    if (layout) this.components.forgetLayout();
    this.forgetStops();
  }

  forgetStops(): void {
    this.hungJobs = 0;
    this.stopsInCases.clear();
  }

  get ownFiles(): OwnFiles {
    this.own ??= new OwnFiles(this.setup.root, this.setup.settings.valueBytes);
    return this.own;
  }

  declaring(name: string): string[] {
    this.beforeLongWork();
    this.index ??= new FunctionIndex(new ProjectFiles(this.setup.root, this.setup.settings), this.sources);
    return this.index.declaring(name);
  }

  savedCalls(file: string, fn: string): string[] {
    if (!this.store.isUnchanged()) this.beforeLongWork();
    const read = this.store.read();
    const calls = read.format === 'current' ? read.store.group(file).calls : [];
    return calls.filter((call) => call.fn === fn && !call.record.faked).map((call) => call.line);
  }

  stateOf(file: string, withNames: boolean, mutation?: Mutation): FileState {
    const source = this.copies.get(file, mutation);
    if (source.state !== 'compiled') return source;
    const { functions, names } = source.module.info;
    const lines = new Map(functions.map(({ fn, line }) => [fn, line]));
    return { state: 'compiled', lines, ...(withNames && { names }) };
  }
}
