import { getOrCreate } from '../../collections.js';
import type { FunctionInfo, ModuleInfo } from '../../protocol/compiled.js';
import { hasHooks } from '../../protocol/compiled.js';
import type { MaybeFrame } from '../../recorder/call-hooks.js';
import { CallHooks } from '../../recorder/call-hooks.js';
import { Expressions } from '../../recorder/expressions.js';
import { nestedPath, PROBE_FN } from '../../values/function-path.js';
import type { Runtime } from '../runtime/runtime.js';
import { projectNameOf } from './lookup.js';
import type { ModuleRegistry } from './registry.js';
import { StepHooks } from './step-hooks.js';
import { SINK, unquote } from './unquote.js';

/** What the language throws at a mistake in the probe, as against what a package throws on purpose. */
const LIKELY_SLIP = /^(Type|Reference|Syntax)Error\b/;
const AWAITED: FunctionInfo = { fn: nestedPath(PROBE_FN, '(awaited)'), line: 0, named: false, form: 'async' };

/** The part of `__jinsta` that only a probe's code calls. source/hooks/probe-hooks.ts shows where. */
export class ProbeHooks extends CallHooks {
  /** Takes any assignment, and keeps nothing. source/hooks/quoting.ts tells why. */
  readonly quote = SINK;
  protected readonly runtime: Runtime;
  private readonly expressions: Expressions;
  /** The text of the bare expression that is being evaluated. */
  private unfinished: string | undefined;
  /** What each function that a probe has called is recorded as, where it has no hook of its own. */
  private readonly hookless = new Map<unknown, string | undefined>();

  constructor(
    protected readonly registry: ModuleRegistry,
    file: string,
    protected readonly info: ModuleInfo,
    isCase: boolean,
  ) {
    super(registry.runtime.recorder, file, info.functions, isCase);
    this.runtime = registry.runtime;
    this.expressions = new Expressions(this.runtime.recorder, file);
  }

  unquote(error: unknown): void {
    unquote(this.runtime.realm, error);
  }

  get steps(): StepHooks {
    return new StepHooks(this.runtime, this.file);
  }

  /** An expression starts. Gives how many direct calls there have been. */
  mark(text: string): number {
    this.unfinished = text;
    return this.runtime.recorder.directs.length;
  }

  /** The value of a bare expression. One that was marked has given its text already. */
  shows(since: number | null, value: unknown, text = this.unfinished as string): void {
    this.unfinished = undefined;
    this.expressions.record(text, value, since ?? undefined);
  }

  lastOf<T>(count: number, value: T): T {
    this.runtime.recorder.paddedArguments = value === undefined ? count : 0;
    return value;
  }

  /** What a probe calls. A function of the project's that was bound, compiled at run time or made by a package gets a hook here. */
  callee(fn: unknown, name: string): unknown {
    if (typeof fn !== 'function') throw this.runtime.realm.error(`${name} is not a function`, 'TypeError');
    return this.withHook(fn as () => unknown, undefined) ?? fn;
  }

  /** The same for `lib.key(…)`, where `lib` is an import. */
  holder(object: unknown, name: string, key: string): unknown {
    if (!this.runtime.exportObjects.has(object as object) || this.runtime.faults.behindStandIn(object)) return object;
    const fn = (object as Record<string, unknown>)[key];
    if (typeof fn !== 'function') throw this.runtime.realm.error(`${name}.${key} is not a function`, 'TypeError');
    const hooked = this.withHook(fn as () => unknown, object);
    return hooked ? { [key]: hooked } : object;
  }

  private withHook(fn: () => unknown, self: unknown): ((...args: unknown[]) => unknown) | undefined {
    const { recorder } = this.runtime;
    const nameOf = (): string | undefined =>
      recorder.returned.has(fn) ? '(returned)' : projectNameOf(this.registry, fn);
    const name = getOrCreate(this.hookless, fn, () => (hasHooks(fn) ? undefined : nameOf()));
    return name ? (...args) => this.recordAs(name, args, () => Reflect.apply(fn, self, args)) : undefined;
  }

  /** Records `work` as a call of a function that has no hook. */
  recordAs(name: string, args: unknown[], work: () => unknown): unknown {
    const site = this.unhooked({ fn: nestedPath(PROBE_FN, name), line: 0, named: false, form: 'sync' });
    // In a case that jinsta wrote, only a step is a direct call.
    if (name === '$request' && this.runtime.effects.tape) site.isStep = true;
    const frame = this.runtime.recorder.enter(site, undefined, args, undefined);
    let value: unknown;
    try {
      value = work();
      return value;
    } catch (error) {
      if (frame) this.fail(frame, error);
      throw error;
    } finally {
      if (frame) this.leave(frame, value);
    }
  }

  /** What a probe awaits. A thenable that is no promise shows its value only to the one who waits for it. */
  awaited(value: unknown): unknown {
    const { recorder } = this.runtime;
    if (!this.foreignThen(value)) return value;
    const frame = recorder.enter(this.unhooked(AWAITED), undefined, [], undefined);
    this.pause(frame);
    return this.resolves(frame, value);
  }

  /** A statement of the probe threw. The probe goes on: the error is a call's or an expression's result, or is reported. */
  bare(frame: MaybeFrame, error: unknown): void {
    const { recorder, faults, stray } = this.runtime;
    this.unquote(error);
    if (frame) {
      recorder.resume(frame);
      recorder.switchTo(frame);
    }
    const text = this.unfinished;
    this.unfinished = undefined;
    if (recorder.thrown.has(error)) return;
    // Reading the error's stack may run its getters.
    const fault = recorder.whileLoading(() => faults.of(error));
    const isResult = text !== undefined && fault.kind === 'threw' && !LIKELY_SLIP.test(fault.error);
    if (isResult) this.expressions.record(text, error, undefined, 'throws');
    else stray.push(fault);
  }
}
