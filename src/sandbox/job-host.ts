import { basename, join } from 'node:path';
import { getOrCreate } from '../collections.js';
import { errorMessage } from '../problem.js';
import {
  type CompiledModule,
  type How,
  isPackageFile,
  type Resolution,
  type Variant,
  VIRTUAL_ROOT,
  virtualPath,
} from '../protocol/compiled.js';
import type { Host, HttpRequest, Loaded } from '../protocol/guest.js';
import { PROGRESS, pathsRead, type Warning } from '../protocol/guest.js';
import type { Job, JobResult } from '../protocol/jobs.js';
import { ANY_FILE } from '../protocol/jobs.js';
import type { Mutation } from '../protocol/mutation.js';
import { unsavedRecord } from '../protocol/records.js';
import { sortedJson } from '../resources/exchange.js';
import { NO_INFO } from '../source/compile.js';
import { isOutside } from '../source/paths.js';
import { globImports } from '../source/resolve/glob.js';
import { pageOf } from '../source/resolve/pages.js';
import { type Source, sourceProblem } from '../source/sources.js';
import { SourceSyntaxError } from '../source/syntax/parse.js';
import { readText } from '../source/text.js';
import { isDirect } from '../values/call.js';
import type { Value } from '../values/value.js';
import type { Channel } from './channel.js';
import { importsSvelteToMount } from './components.js';
import { fetchAnswer, readInProject } from './effects.js';
import type { GuestIsolate } from './guest-isolate.js';
import { preciseNow, processorMs } from './time.js';
import type { Workspace } from './workspace.js';

/** A package's folder, and the rest of a path in it. */
const PACKAGE_FOLDER = /^(.*node_modules\/(?:@[^/]+\/)?[^/]+)\/?(.*)$/;

/** Tools keep their caches and settings in the dot-folders of node_modules, which are no packages. */
const INSTALLED_IN_PROJECT = new RegExp(`^${VIRTUAL_ROOT}/((?:[^./][^/]*/)*node_modules/(?:@[^/]+/)?[^./][^/]*)$`);

/** `Host`, with the values that isolated-vm hands over left untyped. */
type Served = { [Name in keyof Host]: (...args: Parameters<Host[Name]>) => unknown };

/** Serves the isolate during one job, and gathers the job's result. */
export class JobHost implements Served {
  readonly result: JobResult = {
    alone: [],
    files: new Map(),
    needs: { files: [], specifiers: [], names: [] },
    reached: [],
    warnings: [],
  };
  failure: string | undefined;
  /** Where the present task was when a loop was found to be endless. */
  overrun: { phase: number; index: number } | undefined;
  fetching: Promise<void> | undefined;
  private readonly needs = new Set<string>();
  private readonly warnings = new Map<string, Warning>();
  private readonly ran = new Set<string>();
  private readonly modules = new Map<string, CompiledModule>();
  private readonly components = new Map<string, Source>();
  private isMounting: boolean | undefined;
  private answer: Value = null;
  /** A task that starts again must not send its requests again. */
  private readonly answers = new Map<string, Promise<Value>>();
  private requests = 0;
  /** A batch's cases in which a promise was rejected and not handled. */
  private readonly withRejections = new Set<number>();
  private rejectedWhileLoading: string | undefined;

  constructor(
    private readonly workspace: Workspace,
    private readonly job: Job,
    private readonly driver: { isolate(): GuestIsolate; channel: Channel },
  ) {}

  get mutation(): Mutation | undefined {
    return this.job.mutation;
  }

  private get isRecorded(): boolean {
    return this.job.kind === 'case' && !!this.job.source.written?.outside;
  }

  startTask(): void {
    this.overrun = undefined;
    this.requests = 0;
    this.rejectedWhileLoading = undefined;
  }

  processorMs(): number {
    return processorMs();
  }

  finish(): JobResult {
    const reports = [this.result.case, ...(this.result.batch ?? [])].filter((report) => !!report);
    const [calls, faulted] = [reports.flatMap((each) => each.calls), reports.flatMap((each) => each.faulted)];
    const files = new Set([...this.job.files, ...[...calls, ...faulted].map(({ file }) => file)]);
    for (const file of files)
      this.result.files.set(file, this.workspace.stateOf(file, reports.length > 0, this.mutation));
    const { configuration, brokenConfiguration } = this.workspace.sources.resolver;
    this.result.needs.files = [...this.needs, ...configuration];
    for (const [file, error] of brokenConfiguration) this.warn({ kind: 'tsconfig', file, error });
    // A direct call that nobody awaits is a result, whether it resolves or rejects.
    const rejections = JSON.stringify(calls.filter(({ kind, result }) => isDirect(kind) && 'rejects' in result));
    const isResult = ({ kind, error }: Warning): boolean =>
      kind === 'unhandled' && rejections.includes(JSON.stringify(error));
    return {
      ...this.result,
      reached: [...this.ran],
      ...(this.withRejections.size > 0 && { doubted: [...this.withRejections] }),
      warnings: [...this.warnings.values()].filter((each) => !isResult(each)),
    };
  }

  warn(warning: Warning): void {
    this.warnings.set(JSON.stringify(warning), warning);
  }

  /** Hears of a rejection that nothing has handled, while a call or a probe ran. */
  unhandled(error: string): void {
    const { job, driver } = this;
    // Whether it is worth a word depends on what the case's calls gave, which a batch doesn't report.
    if (job.kind === 'batch') return void this.withRejections.add(driver.isolate().progress[PROGRESS.index] as number);
    const file = job.kind === 'case' ? job.file : job.files[0];
    if (file && !error.includes('jinsta')) this.warn({ kind: 'unhandled', file, error });
  }

  /** It is no concern of a call's, but may be why a program never got as far as to listen. */
  unhandledWhileLoading(error: string): void {
    this.rejectedWhileLoading ??= error;
  }

  loadingRejection(): string | undefined {
    return this.rejectedWhileLoading;
  }

  newContext(): number {
    return this.driver.isolate().newContext();
  }

  useContext(id: number, kept: number[]): void {
    this.driver.isolate().useContext(id, kept);
  }

  bridge(isExtra?: boolean): unknown {
    return this.driver.isolate().openBridge(isExtra);
  }

  awaitNode(id: number): void {
    this.fetching = this.driver.isolate().bridge?.settle(id);
  }

  resolve(from: string, specifier: string, how: How): Resolution {
    const { sources, components } = this.workspace;
    const toMount = this.mountsSvelte() ? components.resolveToMount(from, specifier, how) : undefined;
    const found = toMount ?? this.timed(() => sources.resolver.resolve(from, specifier, how));
    if (found.kind === 'unresolved') this.result.needs.specifiers.push(specifier);
    return found;
  }

  load(file: string, orEmpty: boolean): string {
    const { sources, copies, packageFolders } = this.workspace;
    if (isPackageFile(file)) packageFolders.add(PACKAGE_FOLDER.exec(file)?.[1] ?? file);
    else this.needs.add(file);
    const source = this.components.get(file) ?? this.timed(() => copies.get(file, this.mutation));
    if (source.state === 'broken' || (source.state === 'absent' && !orEmpty)) return JSON.stringify(source);
    const module = source.state === 'compiled' ? source.module : sources.empty(file);
    this.modules.set(file, module);
    return JSON.stringify({ state: 'compiled', info: module.info, size: module.code.length } satisfies Loaded);
  }

  mountsSvelte(): boolean {
    const { job } = this;
    const hasDom = job.kind === 'case' && (job.dom || this.workspace.setup.settings.dom);
    this.isMounting ??= hasDom && importsSvelteToMount([...job.source.imports, job.source.code].join('\n'));
    return this.isMounting;
  }

  hasComponent(file: string): boolean {
    if (!isPackageFile(file)) this.needs.add(file);
    const entry = this.components.has(file)
      ? undefined
      : this.timed(() => this.workspace.components.get(file, this.mountsSvelte()));
    for (const each of Object.keys(entry?.from ?? {})) if (!isPackageFile(each)) this.needs.add(each);
    if (entry) this.components.set(file, entry.source);
    return this.components.has(file);
  }

  keepComponent(file: string, json: string): void {
    this.components.set(file, this.timed(() => this.workspace.components.keep(file, this.mountsSvelte(), json)).source);
  }

  factory(file: string, variant: Variant): unknown {
    const [isolate, module] = [this.driver.isolate(), this.modules.get(file) as CompiledModule];
    const code = (): CompiledModule =>
      variant === 'rewindable' ? this.workspace.sources.rewindable(file, module) : module;
    try {
      return isolate.valueOf(this.timed(() => isolate.scripts.module(virtualPath(file), code(), variant)));
    } catch (error) {
      // The parser knows newer syntax than this Node does.
      const [, message = errorMessage(error), line = 1] = /^(.*) \[.*:(\d+):\d+\]$/s.exec(errorMessage(error)) ?? [];
      return sourceProblem(file, new SourceSyntaxError(message, module.info.lines?.[Number(line) - 1] || Number(line)));
    }
  }

  caseModules(file: string): string {
    const job = this.job as Job & { kind: 'case' | 'batch' };
    const { info } = this.modules.get(file) as CompiledModule;
    const lines =
      job.kind === 'batch'
        ? job.cases.filter((_, i) => job.homes[i] === file)
        : [JSON.stringify(unsavedRecord(file, job.source, job.format))];
    return this.timed(() => this.workspace.cases.compiled(file, info, lines));
  }

  text(file: string): string | undefined {
    this.needs.add(file);
    return readText(join(this.workspace.setup.root, file));
  }

  platformFactory(name: string, isRewindable: boolean): unknown {
    const [isolate, file] = [this.driver.isolate(), `platform/${basename(name)}.js`];
    const rewindable = (code: string): string =>
      this.workspace.sources.rewindable(`jinsta:${name}`, { code, info: NO_INFO }).code;
    return this.timed(() =>
      isolate.valueOf(isolate.scripts.built(`jinsta:${name}`, file, isRewindable ? rewindable : undefined)),
    );
  }

  declaring(name: string): string[] {
    this.result.needs.names.push(name);
    return this.timed(() => this.workspace.declaring(name));
  }

  scriptsBefore(file: string): string[] {
    const { page, earlier = [] } = this.timed(() => pageOf(this.workspace.setup.root, file)) ?? {};
    if (page) this.needs.add(page);
    return earlier;
  }

  savedCalls(file: string, fn: string): string[] {
    return this.timed(() => this.workspace.savedCalls(file, fn));
  }

  read(operation: string, path: string): Value | undefined {
    const { root, settings } = this.workspace.setup;
    this.needsPath(operation, path);
    return this.allows('read') || this.allows('write')
      ? readInProject(root, operation, path, settings.valueBytes)
      : undefined;
  }

  readOwn(operation: string, path: string): Value | undefined {
    const answers = this.job.kind === 'case' ? this.job.answers : {};
    if (!this.isRecorded && pathsRead(answers).length === 0) return undefined;
    this.needsPath(operation, path);
    const saved = answers[`read ${operation} ${path}`]?.[0];
    const present = this.timed(() => this.workspace.ownFiles.read(operation, path, saved));
    if (this.job.kind !== 'case' || this.job.format.readsOwnFiles) return present;
    const hasChanged = operation === 'file' && saved && present && sortedJson(saved) !== sortedJson(present);
    if (hasChanged) this.warn({ kind: 'changedFile', file: this.job.file, error: path });
    return undefined;
  }

  readPackage(operation: string, path: string): Value | undefined {
    const { setup, packageFolders } = this.workspace;
    const [, virtual = '', rest = ''] = PACKAGE_FOLDER.exec(path) ?? [];
    const loaded = [...packageFolders].find((each) => virtualPath(each) === virtual);
    // A service hands out the scripts and styles of packages that it never loads.
    const folder = loaded ?? (this.isRecorded ? INSTALLED_IN_PROJECT.exec(virtual)?.[1] : undefined);
    return folder && readInProject(join(setup.root, folder), operation, rest, setup.settings.valueBytes);
  }

  glob(from: string, patterns: string[]): string[] {
    this.result.needs.specifiers.push(ANY_FILE);
    return this.timed(() => globImports(this.workspace.sources, from, patterns));
  }

  env(name: string): string | null {
    const { env } = this.workspace.setup;
    return (this.allows('env') && Object.hasOwn(env, name) ? env[name] : null) ?? null;
  }

  fetch(request: HttpRequest): void {
    if (!this.allows('net')) return;
    const key = `${this.requests++} ${request.method} ${request.url}`;
    const ask = (): Promise<Value> => fetchAnswer(request, this.workspace.setup.settings.valueBytes);
    this.fetching = getOrCreate(this.answers, key, ask).then((answer) => {
      this.answer = answer;
    });
  }

  fetched(): Value {
    return this.answer;
  }

  report(json: string): void {
    if (this.overrun) return;
    if (this.job.kind === 'case') this.result.case = JSON.parse(json);
    else if (this.job.kind === 'batch') this.result.batch = JSON.parse(json);
    else this.result.alone.push(JSON.parse(json));
  }

  failed(description: string): void {
    this.failure = description;
  }

  announce(position: number): void {
    this.driver.channel.send({ type: 'announce', position });
  }

  reached(functionKeys: string[]): void {
    for (const key of functionKeys) this.ran.add(key);
  }

  surveyed(json: string): void {
    this.result.survey = JSON.parse(json);
  }

  overran(): void {
    const { progress } = this.driver.isolate();
    this.overrun = { phase: progress[PROGRESS.phase] as number, index: progress[PROGRESS.index] as number };
  }

  private needsPath(operation: string, path: string): void {
    if (!isOutside(path)) this.needs.add(operation === 'folder' ? `${path}/` : path);
  }

  /** The isolate checks this too, but the user's code runs there, so the check that counts is this one. */
  private allows(effect: 'read' | 'write' | 'net' | 'env'): boolean {
    return this.job.kind === 'case' && this.job.allow.includes(effect);
  }

  private timed<T>(work: () => T): T {
    const { progress } = this.driver.isolate();
    const start = preciseNow();
    try {
      return work();
    } finally {
      const isCovered = progress[PROGRESS.uncountedSince] !== 0;
      if (!isCovered) progress[PROGRESS.uncounted] = (progress[PROGRESS.uncounted] as number) + preciseNow() - start;
      this.driver.channel.pulse();
    }
  }
}
