import { getOrCreate } from '../collections.js';
import type { FunctionInfo } from '../protocol/compiled.js';
import type { Fault } from '../protocol/guest.js';
import { functionKey } from '../values/call.js';
import { madeOnTurn } from '../values/function-path.js';
import { inheritedData } from '../values/reflect.js';
import type { CallStack } from './call-stack.js';
import type { Frame, Site } from './frame.js';
import { followIterator, watchedIterable } from './iterators.js';
import { isPromise } from './promises.js';

export type MaybeFrame = Frame | false | undefined;
type Settle = (value: unknown) => void;

const NOTHING: unique symbol = Symbol('nothing');
const FIELD: FunctionInfo = { fn: '(field)', line: 0, named: false, form: 'sync' };

/** The recorder's part of what compiled code knows as `__jinsta`. The files in source/ show where each is called. */
export class CallHooks {
  readonly gate: { level: number };
  readonly quiet: Uint8Array;
  /** A key that no object has, so that a pattern always takes its default. */
  readonly nothing = NOTHING;

  /** The variables that a skipped statement would have filled. */
  protected readonly unfilled = new Map<string, Fault>();
  protected variable: Site['variable'];
  private readonly sites: Site[] = [];
  private readonly copies = new Map<string, Site>();
  private readonly turns = new Map<Site, number>();

  constructor(
    protected readonly recorder: CallStack,
    protected readonly file: string,
    private readonly functions: FunctionInfo[],
    protected readonly isCase: boolean,
  ) {
    this.gate = recorder.gate;
    this.quiet = new Uint8Array(functions.length);
  }

  apply(bind: () => unknown, args: ArrayLike<unknown>): unknown {
    return Reflect.apply(bind, undefined, args);
  }

  list(declared: unknown[], rest: unknown[]): unknown[] {
    for (let i = 0; i < rest.length; i++) declared[declared.length] = rest[i];
    return declared;
  }

  /** `maker` is the call that made this function, where both are written in a probe. */
  enter(
    index: number,
    self: unknown,
    args: ArrayLike<unknown>,
    newTarget?: unknown,
    maker?: MaybeFrame,
  ): Frame | undefined {
    const site = this.site(index);
    const frame = this.recorder.enter(maker ? this.madeBy(maker, site) : site, self, args, newTarget);
    if (frame && site.origin === 'inProbe' && frame.recording?.kind === 'direct') {
      frame.turn = (this.turns.get(site) ?? 0) + 1;
      this.turns.set(site, frame.turn);
    }
    return frame;
  }

  /** In `{ debit: stub(), credit: stub() }` there are two callbacks, though one function's text. */
  private madeBy({ turn = 1 }: Frame, site: Site): Site {
    if (turn === 1) return site;
    const fn = madeOnTurn(site.info.fn, turn);
    return getOrCreate(this.copies, fn, () => ({
      ...site,
      info: { ...site.info, fn },
      key: functionKey({ file: site.file, fn }),
    }));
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
    this.recorder.pause(frame);
    if (!frame.recording) return;
    const { observation, kind } = frame.recording;
    const async = frame.site.info.form === 'async';
    if (frame.failure) observation[async ? 'rejects' : 'throws'](frame.failure.error);
    else if (async) {
      if (!frame.deferred) observation.resolves(value);
    } else if (kind !== 'direct' || !followIterator(this.recorder.host.realm, value, observation)) {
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

  pause<T>(frame: MaybeFrame, value?: T): T | undefined {
    if (frame) this.recorder.pause(frame);
    return value;
  }

  resume<T>(frame: MaybeFrame, value?: T): T | undefined {
    if (frame) this.recorder.resume(frame);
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
      observation
        ? watchedIterable(this.recorder.host.realm, iterable, async, (value) => observation.yields(value))
        : iterable,
    );
  }

  fieldStarts(): MaybeFrame {
    const { recorder } = this;
    const byProbe = !this.isCase && recorder.current !== undefined && recorder.current.site.origin !== 'project';
    return byProbe && recorder.enterUnnamed(this.unhooked(FIELD));
  }

  fieldEnds<T>(frame: MaybeFrame, value: T): T | undefined {
    return this.pause(frame, value);
  }

  protected foreignThen(value: unknown): ((...args: unknown[]) => unknown) | undefined {
    const { realm } = this.recorder.host;
    if (Object(value) !== value || isPromise(realm, value)) return undefined;
    const then = inheritedData(realm, value as object, 'then');
    return typeof then === 'function' ? (then as () => unknown) : undefined;
  }

  private settled(frame: Frame, value: unknown): unknown {
    const passed = this.resolves(frame, value);
    if (!frame.deferred) frame.recording?.observation.resolves(value);
    return passed;
  }

  protected unhooked(info: FunctionInfo): Site {
    const { file } = this;
    return { file, info, key: functionKey({ file, fn: info.fn }), origin: 'project', quieten: () => {} };
  }

  private site(index: number): Site {
    const known = this.sites[index];
    if (known) return known;
    const { file } = this;
    const info = this.functions[index] as FunctionInfo;
    const quieten = (quiet: boolean): void => {
      this.quiet[index] = Number(quiet);
    };
    const origin = !this.isCase ? 'project' : index === 0 ? 'probe' : 'inProbe';
    const lacks = info.uses?.map((name) => this.unfilled.get(name)).find(Boolean);
    const key = functionKey({ file, fn: info.fn });
    this.sites[index] = { file, info, key, origin, quieten, lacks, variable: this.variable };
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
