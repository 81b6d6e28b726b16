import type { Context, Isolate, Reference, Script } from 'isolated-vm';
import type { Cache } from '../cache/cache.js';
import { errorMessage } from '../problem.js';
import type { BridgeReply } from '../protocol/bridge.js';
import { type GuestSettings, PHASE, PROGRESS, SLICE_MS, type Task } from '../protocol/guest.js';
import type { Mutation } from '../protocol/mutation.js';
import { Bridge } from './bridge/bridge.js';
import type { Ivm } from './native.js';
import { Scripts } from './scripts.js';
import { preciseNow } from './time.js';

/** How a step ended. */
export type Step = 'more' | 'done' | 'timeout' | 'memory';

interface UserContext {
  context: Context;
  /** The way to take a step through this context. */
  entry?: Reference;
  bridge?: Bridge;
}

/** One isolate: jinsta's own code in one context, and the user's code in others, which are replaced often. */
export class GuestIsolate {
  readonly progress = new Float64Array(new SharedArrayBuffer(PROGRESS.length * Float64Array.BYTES_PER_ELEMENT));
  readonly scripts: Scripts;
  private readonly isolate: Isolate;
  private readonly guest: Record<'start' | 'step' | 'reset' | 'serve', Reference>;
  private readonly contexts = new Map<number, UserContext>();
  private current: UserContext | undefined;
  private lastId = 0;

  constructor(
    private readonly ivm: Ivm,
    readonly memoryMiB: number,
    cache: Cache,
    callHost: (name: string, ...args: unknown[]) => unknown,
  ) {
    this.isolate = new ivm.Isolate({ memoryLimit: memoryMiB });
    this.scripts = new Scripts(ivm, this.isolate, cache);
    const create = this.scripts
      .built('jinsta', 'guest.js')
      .runSync(this.isolate.createContextSync(), { reference: true });
    const shared = new ivm.ExternalCopy(this.progress.buffer).copyInto({ release: true });
    const guest = create.applySync(undefined, [new ivm.Callback(callHost), shared], { result: { reference: true } });
    const method = (name: string): Reference => (guest as Reference).getSync(name, { reference: true });
    this.guest = { start: method('start'), step: method('step'), reset: method('reset'), serve: method('serve') };
  }

  /** The present context's way to Node. */
  get bridge(): Bridge | undefined {
    return this.current?.bridge;
  }

  get disposed(): boolean {
    return this.isolate.isDisposed;
  }

  start(task: Task, settings: GuestSettings, mutation?: Mutation): void {
    this.progress[PROGRESS.phase] = PHASE.loading;
    this.progress[PROGRESS.startedAt] = Date.now();
    this.progress[PROGRESS.direct] = -1;
    this.progress[PROGRESS.uncounted] = 0;
    this.progress[PROGRESS.uncountedSince] = 0;
    this.guest.start.applySync(undefined, [task, settings, mutation], { arguments: { copy: true } });
  }

  step(ms: number, onUnhandled: (error: string) => void): Step {
    const [timeout, startedAt] = [Math.ceil(ms) + SLICE_MS, preciseNow()];
    try {
      (this.current?.entry ?? this.guest.step).applySync(undefined, [], { timeout });
    } catch (error) {
      if (this.disposed) return 'memory';
      if (preciseNow() - startedAt >= timeout - 1) return 'timeout';
      // isolated-vm also throws for a rejection that nobody handled.
      onUnhandled(errorMessage(error));
    }
    return this.progress[PROGRESS.phase] === PHASE.done ? 'done' : 'more';
  }

  abandon(): void {
    if (!this.disposed) this.guest.reset.applySync();
  }

  newContext(): number {
    const made: UserContext = { context: this.isolate.createContextSync() };
    this.current = made;
    // V8 lets `new Function` and an indirect `eval` work only in the context that the host called into.
    made.entry = this.handOver('(step => () => step())', this.guest.step.derefInto());
    this.contexts.set(++this.lastId, made);
    return this.lastId;
  }

  useContext(id: number, kept: number[]): void {
    this.current = this.contexts.get(id);
    for (const [each, { entry, context }] of this.contexts) {
      if (each === id || kept.includes(each)) continue;
      entry?.release();
      context.release();
      this.contexts.delete(each);
    }
  }

  /** Gives plain functions of the user's context. Unlike a Reference, they offer no way back to this process. */
  openBridge(isExtra = false): unknown {
    const { serve } = this.guest;
    const copying = { arguments: { copy: true }, result: { copy: true } } as const;
    const bridge = new Bridge((request) => serve.applySync(undefined, [request], copying) as BridgeReply);
    if (!isExtra) Object.assign(this.current as UserContext, { bridge });
    const [ask, copy] = [bridge.answer, (value: unknown) => value].map((fn) => new this.ivm.Callback(fn));
    return this.handOver('((ask, copy) => ({ ask, copy }))', ask, copy).derefInto({ release: true });
  }

  /** A script's value in the user's context, in the form that a host function returns it to the isolate. */
  valueOf(script: Script): unknown {
    return this.evaluate(script).derefInto({ release: true });
  }

  dispose(): void {
    if (!this.disposed) this.isolate.dispose();
  }

  private handOver(receiver: string, ...values: unknown[]): Reference {
    const receive = this.evaluate(this.scripts.snippet(receiver));
    const result = receive.applySync(undefined, values, { result: { reference: true } }) as Reference;
    receive.release();
    return result;
  }

  private evaluate(script: Script): Reference {
    return script.runSync(this.current?.context as Context, { reference: true });
  }
}
