// Tells the calls that cross from the caller's code to the project's, and back, from all the others.

import type { HarvestLog } from '../harvest-log.js';
import { Budget } from './budget.js';
import { type Entry, functionOf, visibleArguments } from './callee.js';
import { hookEmitters } from './emitters.js';
import { Exports } from './exports.js';
import { Frame } from './frame.js';
import { GeneratorLog } from './generator-log.js';
import { Globals } from './globals.js';
import { InnerLog } from './inner-log.js';
import { isObject } from './inspect.js';
import { Known } from './known.js';
import { liveRealm } from './live-realm.js';
import { OutsideCalls, type OutsideScene } from './outside-calls.js';
import { isPromise, Promises, type Settled } from './promises.js';
import { SecretWatch } from './secret-watch.js';
import { Sites } from './sites.js';
import { Stack } from './stack.js';
import { StepLog } from './step-log.js';
import type { Strand } from './strand.js';
import { Stubs } from './stubs.js';
import { Meeting, Refused, Terms } from './terms.js';
import { TimeLog } from './time-log.js';
import { TurnLog } from './turn-log.js';

export class Harvester implements OutsideScene {
  continuations = 0;
  seesCallers = false;
  /** The project's file that Node was started on. */
  script: string | undefined;
  /** Hears of each call from outside that has become a step. */
  onStep: ((id: number) => void) | undefined;
  private lastId = 0;
  readonly nextId = (): number => ++this.lastId;
  readonly stack = new Stack();
  readonly realm = liveRealm();
  readonly sites = new Sites();
  readonly promises = new Promises(this.realm, (work) => this.unheard(work));
  readonly terms = new Terms(this);
  readonly budget = new Budget();
  readonly steps = new StepLog(this);
  readonly generators = new GeneratorLog(this.realm, this.steps);
  readonly time = new TimeLog(this, this.steps);
  readonly exports: Exports;
  readonly stubs: Stubs;
  readonly known: Known;
  readonly globals: Globals;
  readonly secrets: SecretWatch;
  private readonly turns = new TurnLog(this, this.steps);
  private readonly outsideCalls = new OutsideCalls(this);
  private readonly inner: InnerLog;

  constructor(readonly log: HarvestLog) {
    this.exports = new Exports(this.realm, this.sites, log);
    this.stubs = new Stubs(this.sites, log, this.nextId);
    this.known = new Known(this.realm, this.sites, this.exports, (fn) => !!this.stubs.get(fn));
    this.globals = new Globals(log, this.terms);
    this.inner = new InnerLog(log, this.terms, this.budget);
    this.secrets = new SecretWatch(log, this.terms);
  }

  takeStubs(meeting: Meeting, strand: Strand): void {
    this.turns.take(meeting, strand);
  }

  enter(entry: Entry): Frame {
    const { site } = entry;
    const caller = this.stack.current;
    const frame = new Frame(site, site.role !== 'source', caller);
    if (entry.newTarget) frame.made = entry.self;
    if (site.role === 'source') this.noteWrites(caller);
    const isPlainlyCallers = site.role === 'caller' && !this.stubs.mayBeAt(site);
    if (!isPlainlyCallers && !this.log.isClosed) this.unheard(() => this.hear(frame, entry, caller));
    return this.stack.run(frame);
  }

  /** `value` is what the function returned, or what a constructor made. */
  leave(frame: Frame, value: unknown): void {
    const isAtOnce = !frame.hasPaused;
    this.pause(frame);
    if (frame.own || frame.isTurn || frame.inner || frame.generator)
      this.unheard(() => this.end(frame, value, isAtOnce));
    this.flushOutside();
  }

  /** A frame gives way to the one that called or resumed it. */
  pause(frame: Frame): void {
    if (frame.isTurn && frame.isRunning) this.noteWrites(frame);
    this.stack.pause(frame);
    if (!frame.isOutside) this.passOverWrites(this.stack.current);
  }

  resume(frame: Frame, sent: unknown): void {
    if (frame.isTurn) this.passOverWrites(frame);
    const isFromOutside = !frame.isOutside && this.stack.isOutside;
    const isNext = isFromOutside && frame.generator?.isAtYield;
    if (isNext) this.unheard(() => this.generators.next(frame, sent));
    else if (isFromOutside) {
      this.continuations++;
      frame.isLate = true;
    }
    this.stack.run(frame);
  }

  flushOutside(): void {
    if (this.stack.isOutside && !this.stack.current?.turn) this.log.flush();
  }

  /**
   * Runs the recorder's own work with the hooks silenced. No error of it may reach the program, not even a stack
   * overflow.
   */
  unheard(work: () => void): void {
    const level = this.stack.mute();
    try {
      work();
    } catch (error) {
      if (!(error instanceof Refused) && (error as Error | undefined)?.name !== 'RangeError')
        this.log.noteFailure(error);
    } finally {
      this.stack.gate.level = level;
    }
  }

  watchEmitters(instance: object): void {
    hookEmitters(instance, this.sites, (self, key, args) => {
      const caller = this.stack.current;
      const handle = caller?.isOutside && !this.stack.isMuted && isObject(self) && this.known.handleOf(self);
      if (!handle) return undefined;
      this.noteWrites(caller);
      const [frame, meeting] = [new Frame(undefined, false, caller), new Meeting()];
      meeting.strands.push(handle.strand);
      const target = { ...handle.made, path: [...handle.made.path, key] };
      this.unheard(() =>
        this.outsideCalls.takeStep(frame, { op: 'call', target, receiver: self }, args, meeting, caller),
      );
      this.stack.run(frame);
      return (ending, value) => {
        if (ending === 'throws') frame.failure = { error: value };
        this.leave(frame, value);
      };
    });
  }

  private noteWrites(frame: Frame | undefined): void {
    if (frame?.turn?.writes) this.unheard(() => this.turns.noteWrites(frame.turn));
  }

  private passOverWrites(frame: Frame | undefined): void {
    if (frame?.turn?.writes) this.unheard(() => frame.turn?.writes?.look());
  }

  private hear(frame: Frame, entry: Entry, caller: Frame | undefined): void {
    const { site } = entry;
    const { isOutside } = this.stack;
    if (site.secretPlaces.length > 0) this.secrets.noteParameters(site, entry.args);
    const isOnTimer = isOutside && this.time.hearFiring(frame, () => functionOf(this.sites, entry));
    // A stub's call is a turn only if the project made it, and not the caller itself. A timer's call counts too, even
    // where a fake timer fires it from the caller's code.
    const isForProject = isOnTimer || !caller?.isOutside;
    if (isForProject && this.stubs.mayBeAt(site) && this.hearStub(frame, entry, caller)) return;
    if (site.role === 'caller') return;
    const isStep = site.role === 'source' && isOutside && !isOnTimer && this.outsideCalls.hear(frame, entry, caller);
    if (frame.own) this.onStep?.(frame.own.step.id);
    if (!isStep && !entry.newTarget) frame.inner = this.inner.begin(entry, caller);
  }

  private hearStub(frame: Frame, entry: Entry, caller: Frame | undefined): boolean {
    const fn = functionOf(this.sites, entry);
    const stub = fn && this.stubs.get(fn);
    if (!stub) return false;
    // A stub whose text is copied into the case runs there for real, so its calls need no logging.
    frame.isOutside = !stub.isCopied;
    const isLate = !caller || frame.isLate;
    const isUnderNoStep = !isLate && !frame.under;
    if (stub.isCopied || isUnderNoStep) return true;
    frame.turn = this.turns.begin(stub, entry.self, visibleArguments(entry, stub.sees), frame.under, isLate);
    frame.isTurn = !!frame.turn;
    return true;
  }

  private end(frame: Frame, value: unknown, isAtOnce: boolean): void {
    const { own, turn, inner, failure, site } = frame;
    const outcome = failure ? failure.error : value;
    const ending = failure ? 'throws' : 'returns';
    // An async function handles the promise that it returns.
    const whenSettled = (settled: Settled): void =>
      !failure && isPromise(value)
        ? this.promises.listen(value, settled)
        : settled(failure ? 'rejects' : 'resolves', outcome);

    if (frame.generator && !failure) this.generators.end(frame, value);
    else if (own && site?.isAsync) whenSettled((how, given) => this.steps.settle(own, how, given));
    else if (own) this.steps.end(own, ending, outcome);
    if (own && frame.subclasses && !failure) this.steps.override(own, frame.subclasses);

    if (frame.isTurn && turn && !site?.isAsync) this.turns.end(turn, ending, outcome);
    else if (frame.isTurn && turn)
      whenSettled((how, given) => this.turns[isAtOnce && !isPromise(value) ? 'answer' : 'settle'](turn, how, given));

    if (!inner || !site || isPromise(value)) return;
    if (site.isAsync) whenSettled((how, given) => this.inner.end(site, inner, how, given));
    else this.inner.end(site, inner, ending, outcome);
  }
}
