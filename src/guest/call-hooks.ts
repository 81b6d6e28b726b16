import { getOrCreate } from '../collections.js';
import { type FunctionInfo, hasHooks, type ModuleInfo, PROBE_FN } from '../source/compiled.js';
import { functionKey } from '../values/call.js';
import { inheritedData } from '../values/reflect.js';
import { followIterator, watchedIterable } from './delegate.js';
import type { Frame, Site } from './frame.js';
import { projectNameOf } from './lookup.js';
import type { Module } from './module.js';
import type { Fault } from './protocol.js';
import type { World } from './world.js';

type MaybeFrame = Frame | false | undefined;
type Settle = (value: unknown) => void;

const NOTHING: unique symbol = Symbol('nothing');
const AWAITED: FunctionInfo = { fn: `${PROBE_FN}/(awaited)`, line: 0, named: false, form: 'async' };
const FIELD: FunctionInfo = { fn: '(field)', line: 0, named: false, form: 'sync' };

/** The recorder's part of what compiled code knows as `__jinsta`. The files in source/ show where each is called. */
export class CallHooks {
  readonly gate: { level: number };
  readonly quiet: Uint8Array;
  /** A key that no object has, so that a pattern always takes its default. */
  readonly nothing = NOTHING;

  /** The variables that a skipped statement would have filled. */
  protected readonly unfilled = new Map<string, Fault>();
  /** What each function that a probe has called is recorded as, where it has no hook of its own. */
  private readonly hookless = new Map<unknown, string | undefined>();
  private readonly sites: Site[] = [];

  constructor(
    protected readonly world: World,
    protected readonly module: Module,
    protected readonly info: ModuleInfo,
    private readonly isCase: boolean,
  ) {
    this.gate = world.recorder.gate;
    this.quiet = new Uint8Array(info.functions.length);
  }

  apply(bind: () => unknown, args: ArrayLike<unknown>): unknown {
    return Reflect.apply(bind, undefined, args);
  }

  list(declared: unknown[], rest: unknown[]): unknown[] {
    for (let i = 0; i < rest.length; i++) declared[declared.length] = rest[i];
    return declared;
  }

  lastOf<T>(count: number, value: T): T {
    this.world.recorder.paddedArguments = value === undefined ? count : 0;
    return value;
  }

  /** What a probe calls. A function of the project's that was bound, compiled at run time or made by a package gets a hook here. */
  callee(fn: unknown, name: string): unknown {
    if (typeof fn !== 'function') throw this.world.context.error(`${name} is not a function`, 'TypeError');
    return this.withHook(fn as () => unknown, undefined) ?? fn;
  }

  /** The same for `lib.key(…)`, where `lib` is an import. */
  holder(object: unknown, name: string, key: string): unknown {
    if (!this.world.loader.exportObjects.has(object as object)) return object;
    const fn = (object as Record<string, unknown>)[key];
    if (typeof fn !== 'function') throw this.world.context.error(`${name}.${key} is not a function`, 'TypeError');
    const hooked = this.withHook(fn as () => unknown, object);
    return hooked ? { [key]: hooked } : object;
  }

  private withHook(fn: () => unknown, self: unknown): ((...args: unknown[]) => unknown) | undefined {
    const { recorder } = this.world;
    const nameOf = (): string | undefined => (recorder.returned.has(fn) ? '(returned)' : projectNameOf(this.world, fn));
    const name = getOrCreate(this.hookless, fn, () => (hasHooks(fn) ? undefined : nameOf()));
    if (!name) return undefined;
    const site = this.unhooked({ fn: `${PROBE_FN}/${name}`, line: 0, named: false, form: 'sync' });
    return (...args) => {
      const frame = recorder.enter(site, undefined, args, undefined);
      let value: unknown;
      try {
        value = Reflect.apply(fn, self, args);
        return value;
      } catch (error) {
        if (frame) this.fail(frame, error);
        throw error;
      } finally {
        if (frame) this.leave(frame, value);
      }
    };
  }

  enter(index: number, self: unknown, args: ArrayLike<unknown>, newTarget?: unknown): Frame | undefined {
    return this.world.recorder.enter(this.site(index), self, args, newTarget);
  }

  /** A generator's `enter`. Gives its frame, and then its parameters' values. */
  start(index: number, self: unknown, args: ArrayLike<unknown>, bind: () => unknown[]): unknown[] {
    const frame = this.gate.level > (this.quiet[index] as number) && this.enter(index, self, args);
    try {
      return this.list([frame], Reflect.apply(bind, undefined, args));
    } catch (error) {
      if (frame) frame.recording?.observation.throws(error);
      throw error;
    } finally {
      this.pause(frame);
    }
  }

  fail(frame: Frame, error: unknown): void {
    frame.failure = { error };
  }

  leave(frame: Frame, value: unknown, constructed?: () => unknown): void {
    this.world.recorder.pause(frame);
    if (!frame.recording) return;
    const { observation, kind } = frame.recording;
    const async = frame.site.info.form === 'async';
    if (frame.failure) observation[async ? 'rejects' : 'throws'](frame.failure.error);
    else if (async) {
      if (!frame.deferred) observation.resolves(value);
    } else if (kind !== 'direct' || !followIterator(this.world, value, observation)) {
      observation.returns(Object(value) === value ? value : (attempt(constructed) ?? frame.made ?? value));
    }
  }

  /** What an async function returns. A foreign thenable's `then` may do work, so it must be called only once. */
  resolves(frame: MaybeFrame, value: unknown): unknown {
    const observation = frame ? frame.recording?.observation : undefined;
    if (!frame || !observation) return value;
    const then = this.foreignThen(value);
    frame.deferred = then !== undefined;
    if (!then) return value;
    const forward = (resolve: Settle, reject: Settle): unknown =>
      Reflect.apply(then, value, [
        (settled: unknown) => resolve(this.settled(frame, settled)),
        (error: unknown) => {
          observation.rejects(error);
          reject(error);
        },
      ]);
    // biome-ignore lint/suspicious/noThenProperty: it takes a thenable's place
    return { then: forward };
  }

  /** What a probe awaits. A thenable that is no promise shows its value only to the one who waits for it. */
  awaited(value: unknown): unknown {
    const { recorder } = this.world;
    if (!this.foreignThen(value)) return value;
    const frame = recorder.enter(this.unhooked(AWAITED), undefined, [], undefined);
    this.pause(frame);
    return this.resolves(frame, value);
  }

  pause<T>(frame: MaybeFrame, value?: T): T | undefined {
    if (frame) this.world.recorder.pause(frame);
    return value;
  }

  resume<T>(frame: MaybeFrame, value?: T): T | undefined {
    if (frame) this.world.recorder.resume(frame);
    return value;
  }

  yields<T>(frame: MaybeFrame, value?: T): T | undefined {
    if (frame) frame.recording?.observation.yields(value);
    return this.pause(frame, value);
  }

  delegate(frame: MaybeFrame, iterable: unknown, async: boolean): unknown {
    const observation = frame ? frame.recording?.observation : undefined;
    return this.pause(
      frame,
      observation ? watchedIterable(this.world, iterable, async, (value) => observation.yields(value)) : iterable,
    );
  }

  fieldStarts(): MaybeFrame {
    const { recorder } = this.world;
    const byProbe = !this.isCase && recorder.current !== undefined && recorder.current.site.origin !== 'project';
    return byProbe && recorder.enterUnnamed(this.unhooked(FIELD));
  }

  fieldEnds<T>(frame: MaybeFrame, value: T): T | undefined {
    return this.pause(frame, value);
  }

  /** A statement of the probe threw. The probe goes on: a recorded call's error is its result, and another is reported. */
  bare(frame: MaybeFrame, error: unknown): void {
    const { recorder, faults, stray } = this.world;
    if (frame) {
      recorder.resume(frame);
      recorder.switchTo(frame);
    }
    if (!recorder.thrown.has(error)) stray.push(faults.of(error));
  }

  private foreignThen(value: unknown): ((...args: unknown[]) => unknown) | undefined {
    if (Object(value) !== value || this.world.isPromise(value) || this.world.faults.behindStandIn(value))
      return undefined;
    const then = inheritedData(this.world.context.realm, value as object, 'then');
    return typeof then === 'function' ? (then as () => unknown) : undefined;
  }

  private settled(frame: Frame, value: unknown): unknown {
    const passed = this.resolves(frame, value);
    if (!frame.deferred) frame.recording?.observation.resolves(value);
    return passed;
  }

  private unhooked(info: FunctionInfo): Site {
    const { file } = this.module;
    return { file, info, key: functionKey({ file, fn: info.fn }), origin: 'project', quieten: () => {} };
  }

  private site(index: number): Site {
    const known = this.sites[index];
    if (known) return known;
    const [{ file }, info] = [this.module, this.info.functions[index] as FunctionInfo];
    const quieten = (quiet: boolean): void => {
      this.quiet[index] = Number(quiet);
    };
    const origin = !this.isCase ? 'project' : index === 0 ? 'probe' : 'inProbe';
    const lacks = info.uses?.map((name) => this.unfilled.get(name)).find(Boolean);
    this.sites[index] = { file, info, key: functionKey({ file, fn: info.fn }), origin, quieten, lacks };
    return this.sites[index];
  }
}

/** A derived constructor that returned without calling `super` has no `this`. */
function attempt(read: (() => unknown) | undefined): unknown {
  try {
    return read?.();
  } catch {
    return undefined;
  }
}
