import type { LiveFile } from '../../protocol/harvest.js';
import { Frame } from './frame.js';
import type { Harvester } from './harvester.js';
import { isObject } from './inspect.js';
import type { Site } from './sites.js';

type MaybeFrame = Frame | false | undefined;

// A test may replace it with a fake that never fires.
const { queueMicrotask: afterThisTurn } = globalThis;

const isGenerators = (frame: MaybeFrame): frame is Frame & { generator: object } =>
  frame instanceof Frame && !!frame.generator;

/** A derived constructor that returned without calling `super` has no `this`. */
function attempt(read: (() => unknown) | undefined): unknown {
  try {
    return read?.();
  } catch {
    return undefined;
  }
}

/** What one file's code knows as `__jinsta` in the user's own process. source/live/ shows where each is called. */
export class LiveHooks {
  readonly gate: { level: number };
  readonly quiet: Uint8Array;
  /** That of the context which is evaluating the file. */
  global: object = {};
  private readonly sites: Site[];

  constructor(
    private readonly harvester: Harvester,
    id: string,
    private readonly info: LiveFile,
  ) {
    this.gate = harvester.stack.gate;
    this.quiet = new Uint8Array(info.functions.length);
    this.sites = harvester.sites.add(id, info, this.quiet);
    if (info.role === 'source') return;
    if (info.role === 'script') harvester.script = info.file;
    harvester.seesCallers = true;
    harvester.log.write({ caller: info.file, reads: info.reads });
  }

  /** The file's top level starts. */
  loads(read: () => unknown, isNamespace: boolean): Frame {
    const { harvester, info } = this;
    harvester.unheard(() => {
      if (info.role !== 'caller') harvester.exports.add({ file: info.file, read, isNamespace });
      if (info.role === 'source') harvester.globals.add(this.global, info);
    });
    const frame = new Frame(undefined, info.role !== 'source');
    if (info.role === 'source') frame.loads = info.file;
    return this.runTopLevel(frame);
  }

  enter(index: number, self: unknown, args: ArrayLike<unknown>, newTarget: unknown, identity: unknown): Frame {
    return this.harvester.enter({ site: this.sites[index] as Site, self, args, newTarget, identity });
  }

  fail(frame: Frame, error: unknown): void {
    frame.failure = { error };
  }

  leave(frame: Frame, value: unknown, constructed?: () => unknown): void {
    this.harvester.leave(frame, isObject(value) ? value : (attempt(constructed) ?? frame.made ?? value));
  }

  pause<T>(frame: MaybeFrame, value?: T): T | undefined {
    if (!frame) return value;
    this.harvester.pause(frame);
    this.harvester.flushOutside();
    return value;
  }

  resume<T>(frame: MaybeFrame, value?: T): T | undefined {
    if (!frame || frame.isRunning) return value;
    if (frame.site) this.harvester.resume(frame, value);
    else this.runTopLevel(frame);
    return value;
  }

  yields<T>(frame: MaybeFrame, value?: T): T | undefined {
    if (isGenerators(frame)) this.harvester.unheard(() => this.harvester.generators.yields(frame, value));
    return this.pause(frame, value);
  }

  delegate(frame: MaybeFrame, iterable: unknown): unknown {
    if (isGenerators(frame)) frame.generator.hasDelegated = true;
    return this.pause(frame, iterable);
  }

  resolves(_frame: MaybeFrame, value: unknown): unknown {
    return value;
  }

  apply(bind: () => unknown, args: ArrayLike<unknown>): unknown {
    return Reflect.apply(bind, undefined, args);
  }

  list(declared: unknown[], rest: unknown[]): unknown[] {
    for (let i = 0; i < rest.length; i++) declared[declared.length] = rest[i];
    return declared;
  }

  /**
   * Makes a function or an object with a box that then holds it, so that its hooks can tell which closure they are in.
   */
  box(make: (box: { value: unknown }) => unknown): unknown {
    const box = { value: undefined as unknown };
    box.value = make(box);
    return box.value;
  }

  /** Runs a field's initialiser as the project's code. */
  within(work: () => unknown): unknown {
    if (!this.harvester.stack.isOutside || this.info.role !== 'source') return work();
    const frame = this.harvester.stack.run(new Frame(undefined, false));
    try {
      return work();
    } finally {
      this.harvester.stack.pause(frame);
    }
  }

  time<T>(value: T): T {
    this.harvester.unheard(() => this.harvester.time.noteTime(this.harvester.stack.current, value));
    return value;
  }

  draw<T>(value: T): T {
    const { stack, time, globals } = this.harvester;
    const isDraw = typeof value === 'number' && value >= 0 && value < 1;
    const [step, file] = [stack.current?.under, stack.current?.under ? undefined : stack.loadingFile];
    if (isDraw && step) this.harvester.unheard(() => time.noteDraw(step, value));
    else if (isDraw && file) this.harvester.unheard(() => globals.noteDraw(file, value));
    return value;
  }

  timer(...args: unknown[]): unknown[] {
    this.harvester.unheard(() => this.harvester.time.noteTimer(this.harvester.stack.current?.under, args[0], args[1]));
    return args;
  }

  /**
   * A top level that throws never reaches its last hook. A microtask ends its frame, which would otherwise stay current
   * for ever.
   */
  private runTopLevel(frame: Frame): Frame {
    afterThisTurn(() => this.harvester.stack.current === frame && this.harvester.stack.pause(frame));
    return this.harvester.stack.run(frame);
  }
}
