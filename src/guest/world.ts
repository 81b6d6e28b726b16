import type { ValueLimits } from '../values/encode.js';
import { nearestKind } from '../values/reflect.js';
import { Platform } from './builtins.js';
import type { Catalog } from './catalog.js';
import { Clock } from './clock.js';
import type { Context } from './context.js';
import { Effects } from './effects.js';
import { Faults } from './faults.js';
import { Loader } from './loader.js';
import type { CaseTask, Fault, GuestSettings } from './protocol.js';
import { Random, SEEDS } from './random.js';
import { Recorder, type Session } from './recorder.js';

export interface Surroundings {
  catalog: Catalog;
  settings: GuestSettings;
  progress: Float64Array;
}

/** Each `yield` returns to the host, which lets the promise jobs run before the next step. */
export type Steps<T = void> = Generator<void, T>;

const PROMISE_THEN = Promise.prototype.then;

/** Everything that running code can leave a trace in: modules, platform, clock and random numbers. */
export class World {
  readonly catalog: Catalog;
  readonly settings: GuestSettings;
  readonly progress: Float64Array;
  readonly valueLimits: ValueLimits;
  readonly standIns: boolean;
  readonly clock: Clock;
  readonly random = new Random(SEEDS.loading);
  readonly recorder = new Recorder(this);
  readonly faults: Faults;
  readonly effects: Effects;
  readonly loader: Loader;
  readonly platform: Platform;
  /** Errors of the probe's statements that no recorded call threw. */
  readonly stray: Fault[] = [];
  caseLines: number[] | undefined;
  /** While a module loads, nothing is recorded, printed or blamed on a call. */
  loading = true;
  private loadedAt: number | undefined;

  constructor(
    { catalog, settings, progress }: Surroundings,
    readonly context: Context,
    /** Whether its code has the recorder's hooks. */
    readonly hooked: boolean,
    task?: CaseTask,
  ) {
    this.catalog = catalog;
    this.settings = settings;
    this.progress = progress;
    this.valueLimits = { bytes: settings.valueBytes, levels: settings.valueLevels };
    this.standIns = !task?.real;
    this.clock = new Clock(settings.now);
    this.faults = new Faults(context, (fault) => this.recorder.notice(fault));
    this.effects = new Effects(catalog.host, this.faults, task?.allow ?? [], task?.answers ?? {}, () =>
      this.recorder.noteDependency(),
    );
    this.loader = new Loader(this);
    this.platform = new Platform(this, task?.live ?? false);
    context.slot.current = this.platform.environment;
  }

  /** Starts a probe or a call, at the same time and with the same random numbers as every other. */
  begin(session: Session): void {
    this.loadedAt ??= this.clock.read();
    this.clock.restart(this.loadedAt);
    this.random.seed = SEEDS.running;
    this.loading = false;
    this.recorder.begin(session);
  }

  whileLoading<T>(work: () => T): T {
    const [was, { current }] = [this.loading, this.recorder];
    this.loading = true;
    this.recorder.switchTo(undefined);
    try {
      return work();
    } finally {
      this.loading = was;
      this.recorder.switchTo(current);
    }
  }

  isNoReceiver(value: unknown): boolean {
    return value == null || value === this.context.realm.globalObject || this.loader.exportObjects.has(value);
  }

  isPromise(value: unknown): value is object {
    const { realm } = this.context;
    if (typeof value !== 'object' || value === null || realm.proxies.has(value)) return false;
    return nearestKind(realm, Object.getPrototypeOf(value))?.type === 'Promise';
  }

  /** Listens to `value` if it is a promise, without running any of the user's code. */
  follow(value: unknown, resolved: (value: unknown) => void, rejected: (error: unknown) => void): boolean {
    if (!this.isPromise(value)) return false;
    // `then` would call a subclass's constructor. With none to be found, it makes a plain promise.
    const masked =
      !Object.hasOwn(value, 'constructor') &&
      Reflect.defineProperty(value, 'constructor', { value: undefined, configurable: true });
    try {
      PROMISE_THEN.call(value, resolved, rejected);
      return true;
    } catch {
      return false;
    } finally {
      if (masked) Reflect.deleteProperty(value, 'constructor');
    }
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
      if (timer.background) this.whileLoading(() => this.runTask(timer.callback));
      else this.runTask(timer.callback);
    }
  }

  /** Runs the event loop until a module and its imports have loaded, and tells why they didn't. */
  *loaded(module: { state: string; failure?: { fault: Fault } | undefined }): Steps<Fault | undefined> {
    yield* this.settle(
      () => module.state === 'done',
      () => true,
    );
    return module.state === 'done' ? module.failure?.fault : { kind: 'unsettled', loading: true };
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
