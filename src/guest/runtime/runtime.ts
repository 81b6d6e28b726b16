import { isPackageFile } from '../../protocol/compiled.js';
import { componentKindOf } from '../../protocol/components.js';
import type { CaseTask, Fault, GuestSettings } from '../../protocol/guest.js';
import { PROGRESS } from '../../protocol/guest.js';
import type { Site } from '../../recorder/frame.js';
import type { RecorderHost } from '../../recorder/host.js';
import { Observation } from '../../recorder/observation.js';
import { Recorder, type Session } from '../../recorder/recorder.js';
import type { ValueLimits } from '../../values/encode.js';
import type { Format } from '../../values/format.js';
import type { Realm } from '../../values/realm.js';
import type { Switchboard } from '../mutate/switchboard.js';
import { AsyncContext } from './async-context.js';
import type { Checkpoint } from './checkpoint.js';
import { Clock } from './clock.js';
import type { Context } from './context.js';
import type { FileCounts } from './counts.js';
import { Effects } from './effects.js';
import { type FaultScene, Faults } from './faults.js';
import type { HostCache } from './host-cache.js';
import { Random, SEEDS } from './random.js';
import { repeatSaved } from './saved-results.js';
import { PROBE_URL, userFrames } from './stack.js';
import { Tape } from './tape.js';

export interface Surroundings {
  hostCache: HostCache;
  settings: GuestSettings;
  progress: Float64Array;
  switchboard: Switchboard;
}

/** Each `yield` returns to the host, which lets the promise jobs run before the next step. */
export type Steps<T = void> = Generator<void, T>;

/** A probe that makes more direct calls than this may be an endless loop, which is nearly all recording. */
const MOST_UNCOUNTED_CALLS = 20_000;

/** What one program runs in: the context, the clock, random numbers and the recorder. */
export class Runtime implements RecorderHost {
  readonly realm: Realm;
  readonly depth: number | null;
  /** The objects that count as no `this` at all. */
  readonly exportObjects = new WeakSet<object>();
  hostCache: HostCache;
  readonly settings: GuestSettings;
  readonly progress: Float64Array;
  readonly switchboard: Switchboard;
  readonly valueLimits: ValueLimits;
  /** Whether saved results may answer in place of callees. */
  takesSavedResults = true;
  /** Whether it runs a probe in the source, whose printing is shown. */
  isProbe = false;
  /** Set where later cases are to start from this runtime's packages. */
  checkpoint: Checkpoint | undefined;
  readonly clock: Clock;
  readonly asyncContext: AsyncContext;
  readonly random = new Random(SEEDS.loading);
  readonly recorder = new Recorder(this);
  readonly faults: Faults;
  readonly effects: Effects;
  /** Errors of the probe's statements that no recorded call threw. */
  readonly stray: Fault[] = [];
  /** For each file whose code counts and has run. */
  readonly counts = new Set<FileCounts>();
  /** Lets a search hear the counting hooks. `gap` is how far a comparison was from its boundary. */
  watcher: { ran(): void; compared(point: number, gap: number): void } | undefined;
  /** The probe's fakes, each with the compiled text of its replacement. */
  readonly fakes: { name: string; code: string }[] = [];
  caseLines: number[] | undefined;
  /** Until it is set, modules have only made their declarations, and so no promise job can be waiting. */
  hasRunCode = false;
  hasPackages = false;
  hasComponents = false;
  /** Its context's, unless another runtime is using that. */
  bridge: Context['bridge'];
  /** Set once a call may have changed a package's settings or a global. */
  isConfigured = false;
  readonly format: Format;
  /** The file whose top-level code is running. */
  loadingFile: string | undefined;
  /** The file that runs as the program, in a recorded service's case. */
  mainFile: string | undefined;
  /** Set by the loader, which knows the modules' variables. */
  finder!: Pick<FaultScene, 'locate' | 'blockedUse'>;
  private loadedAt: number | undefined;

  constructor(
    { hostCache, settings, progress, switchboard }: Surroundings,
    readonly context: Context,
    /** Whether its code has the recorder's hooks. */
    readonly hooked: boolean,
    { format, allow = [], answers = {}, written }: Partial<CaseTask> & { format: Format },
  ) {
    this.format = format;
    this.hostCache = hostCache;
    this.settings = settings;
    this.progress = progress;
    this.switchboard = switchboard;
    this.valueLimits = { bytes: settings.valueBytes, levels: settings.valueLevels };
    this.realm = context.realm;
    this.depth = settings.depth;
    this.bridge = context.bridge;

    this.asyncContext = new AsyncContext(context.realm);
    this.clock = new Clock(written?.outside?.now ?? settings.now, this.asyncContext);
    context.realm.unrecorded = (work) => this.recorder.whileLoading(work);
    this.faults = new Faults({
      realm: context.realm,
      format,
      notice: (fault) => this.recorder.notice(fault),
      user: () => this.user(),
      locate: (value) => this.advice(() => this.finder.locate(value)) ?? { home: this.recorder.session?.file ?? '' },
      blockedUse: () => this.advice(() => this.finder.blockedUse()),
    });
    this.effects = new Effects(
      hostCache.host,
      this.faults,
      this.clock,
      allow,
      answers,
      () => this.recorder.noteDependency(),
      written?.outside && new Tape(written.outside),
    );
  }

  /** Hands the runtime to a task, which may be a later one than it was made in. */
  serve(hostCache: HostCache, { real, isProbe = false }: { real: boolean; isProbe?: boolean }): void {
    this.hostCache = hostCache;
    this.takesSavedResults = !real;
    this.isProbe = isProbe;
  }

  /** Starts a probe or a call, at the same time and with the same random numbers as every other. */
  begin(session: Session): void {
    this.hasRunCode = true;
    this.loadedAt ??= this.clock.read();
    this.clock.restart(this.loadedAt);
    this.random.seed = SEEDS.running;
    this.random.queue.length = 0;
    this.asyncContext.stores = undefined;
    this.recorder.loading = false;
    this.recorder.begin(session);
  }

  restartStopwatch(): void {
    this.progress[PROGRESS.startedAt] = Date.now();
    this.progress[PROGRESS.uncounted] = 0;
  }

  uncounted<T>(work: () => T): T {
    const { progress } = this;
    if (progress[PROGRESS.uncountedSince] || this.recorder.directs.length > MOST_UNCOUNTED_CALLS) return work();
    const start = Date.now();
    progress[PROGRESS.uncountedSince] = start;
    try {
      return work();
    } finally {
      progress[PROGRESS.uncounted] = (progress[PROGRESS.uncounted] as number) + Date.now() - start;
      progress[PROGRESS.uncountedSince] = 0;
    }
  }

  /** The keys of the functions, lines and branches that have run. */
  reached(): string[] {
    const functions = Array.from(this.recorder.reached);
    return this.counts.size === 0 ? functions : functions.concat([...this.counts].flatMap((counts) => counts.keys()));
  }

  isCalledByPackage(): boolean {
    const caller = this.hasPackages ? userFrames(this.context.prelude.callSites(6))[1] : undefined;
    return caller !== undefined && caller.url !== PROBE_URL;
  }

  isCalledByComponent(): boolean {
    const caller = this.hasComponents ? userFrames(this.context.prelude.callSites(7))[1] : undefined;
    return caller !== undefined && !!componentKindOf(caller.url);
  }

  isCallerInPackage(): boolean {
    const [, caller] = userFrames(this.context.prelude.callSites(6));
    return caller !== undefined && isPackageFile(caller.url);
  }

  /** Whether the code that is calling the platform is the project's own. */
  isAskedByProject(): boolean {
    const [caller] = userFrames(this.context.prelude.callSites(8));
    return caller !== undefined && !isPackageFile(caller.url);
  }

  nowRunning(direct: number): void {
    // A recorded case makes one call at a time, so whatever runs, runs for that one.
    this.progress[PROGRESS.direct] = this.effects.tape?.position ?? direct;
  }

  takesSavedResult({ info, file, origin }: Site, callerFile: string): boolean {
    if (!this.takesSavedResults || origin !== 'project' || !info.named || info.form === 'generator') return false;
    return info.directive === 'fake' || (this.settings.fake && info.directive === undefined && file !== callerFile);
  }

  savedResult(site: Site, self: unknown, args: unknown[], format: Format): (() => unknown) | undefined {
    const saved = this.hostCache.savedCalls(site.file, site.info.fn);
    if (saved.length === 0) return undefined;
    const keys = [args, args.slice(0, site.info.sees)].map(
      (each) => new Observation(this, { ...this.valueLimits, format }, self, each).key,
    );
    return repeatSaved(this.realm, saved, keys, self);
  }

  isNoReceiver(value: unknown): boolean {
    return value == null || value === this.realm.globalObject || this.exportObjects.has(value);
  }

  /** The event loop. It runs until `done`, or until nothing is left; `waiting` tells whether anything is unsettled. */
  *settle(done: () => boolean, waiting: () => boolean): Steps {
    const { clock } = this;
    for (;;) {
      do {
        while (clock.hasTicks) for (const tick of clock.takeTicks()) this.runTask(tick);
        yield;
      } while (clock.hasTicks);
      if (done()) return;
      if (yield* this.effects.answerNext()) continue;
      const timer = clock.advance(waiting());
      if (!timer) return;
      if (clock.firings > this.settings.timerFirings) return this.recorder.notice({ kind: 'timers' });
      if (timer.background) this.recorder.whileLoading(() => this.runTask(timer.callback));
      else this.runTask(timer.callback);
    }
  }

  /** Runs the event loop until a module and its imports have loaded, and tells why they didn't. */
  *loaded(module: { state: string; failure?: { fault: Fault } | undefined }): Steps<Fault | undefined> {
    if (this.hasRunCode || module.state !== 'done') {
      yield* this.settle(
        () => module.state === 'done',
        () => true,
      );
    }
    return module.state === 'done' ? module.failure?.fault : { kind: 'unsettled', loading: true };
  }

  /** A fault must be raised even if the search for a line to paste fails, as on a module with hostile exports. */
  private advice<T>(search: () => T): T | undefined {
    try {
      return this.recorder.whileLoading(search);
    } catch {
      return undefined;
    }
  }

  private user(): ReturnType<FaultScene['user']> {
    const { loading, current } = this.recorder;
    if (loading) return this.loadingFile === this.settings.setup ? 'probe' : 'loading';
    return current && current.site.origin !== 'project' ? 'probe' : 'call';
  }

  private runTask(callback: () => void): void {
    this.recorder.switchTo(undefined);
    try {
      callback();
    } catch (error) {
      // In Node this would end the process.
      if (!this.faults.behind(error)) this.recorder.notice(this.faults.of(error));
    }
  }
}
