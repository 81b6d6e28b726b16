import { type FunctionInfo, hasHooks, type ModuleInfo, PROBE_FN } from '../source/compiled.js';
import { functionKey } from '../values/call.js';
import { inheritedData } from '../values/reflect.js';
import { watchedIterable } from './delegate.js';
import type { Frame, Site } from './frame.js';
import type { Module } from './module.js';
import type { World } from './world.js';

type MaybeFrame = Frame | false | undefined;
type Settle = (value: unknown) => void;

const NOTHING: unique symbol = Symbol('nothing');
const RETURNED: FunctionInfo = { fn: `${PROBE_FN}/(returned)`, line: 0, named: false, form: 'sync' };
const FIELD: FunctionInfo = { fn: '(field)', line: 0, named: false, form: 'sync' };

/** The recorder's part of what compiled code knows as `__jinsta`. The files in source/ show where each is called. */
export class CallHooks {
  readonly gate: { level: number };
  readonly quiet: Uint8Array;
  /** A key that no object has, so that a pattern always takes its default. */
  readonly nothing = NOTHING;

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

  /** A returned function that was compiled at run time, bound or made by a package has no hook, so it gets one here. */
  callee(fn: unknown, name: string): unknown {
    const { recorder, context } = this.world;
    if (typeof fn !== 'function') throw context.error(`${name} is not a function`, 'TypeError');
    if (!recorder.returned.has(fn) || hasHooks(fn)) return fn;
    return (...args: unknown[]): unknown => {
      const frame = recorder.enter(this.unhooked(RETURNED), undefined, args, undefined);
      let value: unknown;
      try {
        value = Reflect.apply(fn, undefined, args);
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
    const observation = frame.recording?.observation;
    if (!observation) return;
    const async = frame.site.info.form === 'async';
    if (frame.failure) observation[async ? 'rejects' : 'throws'](frame.failure.error);
    else if (!async)
      observation.returns(Object(value) === value ? value : (attempt(constructed) ?? frame.made ?? value));
    else if (!frame.deferred) observation.resolves(value);
  }

  /** What an async function returns. A foreign thenable's `then` may do work, so it must be called only once. */
  resolves(frame: MaybeFrame, value: unknown): unknown {
    const observation = frame ? frame.recording?.observation : undefined;
    if (!frame || !observation) return value;
    const foreign = Object(value) === value && !this.world.isPromise(value) && !this.world.faults.behindStandIn(value);
    const then = foreign && inheritedData(this.world.context.realm, value as object, 'then');
    frame.deferred = typeof then === 'function';
    if (typeof then !== 'function') return value;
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
    this.sites[index] = { file, info, key: functionKey({ file, fn: info.fn }), origin, quieten };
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
