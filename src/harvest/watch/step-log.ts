// Writes down what outside code does with the project's code, one step at a time.

import { EventEmitter } from 'node:events';
import type { LoggedStep } from '../../protocol/harvest.js';
import type { Made, Reference, Settlement } from '../../steps/history.js';
import { hasBlank, natureOf, orBlank } from '../../steps/sketch.js';
import { className } from '../../values/reflect.js';
import { asTagged, UNDEFINED } from '../../values/value.js';
import type { HarvestLog } from '../harvest-log.js';
import type { Callee } from './callee.js';
import type { OpenStep, OpenTurn } from './frame.js';
import { isObject, isPrivateName, isProxy, ownValue } from './inspect.js';
import { isPromise, type Promises } from './promises.js';
import type { Site } from './sites.js';
import { Strand } from './strand.js';
import { Meeting, Refused, type TermScene, type Terms } from './terms.js';

export interface LogScene extends TermScene {
  log: HarvestLog;
  terms: Terms;
  promises: Promises;
  /** How often the project's code has gone on by itself, after a timer or a promise. */
  continuations: number;
  /** Hears of the stubs that a history has been handed. */
  takeStubs(meeting: Meeting, strand: Strand): void;
  /** Hears that the caller holds an instance, which may be an emitter. */
  watchEmitters(emitter: object): void;
}

const MOST_WATCHED_FIELDS = 64;

export const madeBy = (id: number, ...path: string[]): Made => ({ $: 'made', id, path });

export class StepLog {
  constructor(private readonly scene: LogScene) {}

  /** Throws a Refused. */
  begin(callee: Callee, args: unknown[], meeting: Meeting, turn: OpenTurn | undefined, site?: Site): OpenStep {
    const { terms, known } = this.scene;
    const { op, target, receiver, self } = callee;
    const strands = (): Strand[] => [...meeting.strands, ...(turn ? [turn.strand] : [])];
    if (strands().some(({ whole }) => whole.isClosed)) throw new Refused('long');
    const all = terms.of(self ? [self.value, ...args] : args, meeting);
    if (strands().some(({ whole }) => whole.isClosed)) throw new Refused('long');
    const strand = strands().reduce((whole, each) => whole.join(each), new Strand());
    this.catchUp(strand, turn);
    this.adopt(meeting, strand, turn);
    const handle = receiver && known.handleOf(receiver);
    if (handle) known.use(receiver, handle);
    const step = this.add(
      { op, target, ...(self && { self: all.shift() }), args: all, site: site?.number },
      strand,
      turn,
    );
    return { step, strand, receiver, args, turn };
  }

  /** Writes a step that has no call of its own. */
  add(
    parts: Omit<LoggedStep, 'id'>,
    { whole }: Strand,
    turn: OpenTurn | undefined,
    id = this.scene.nextId(),
  ): LoggedStep {
    const step: LoggedStep = { id, ...parts, turn: turn?.turn.id };
    whole.steps++;
    whole.last = id;
    this.scene.log.write({ step });
    return step;
  }

  /** Gives a history the stubs and the emitters that its terms have met. */
  adopt(meeting: Meeting, strand: Strand, turn: OpenTurn | undefined): void {
    const { exports, terms, known } = this.scene;
    this.scene.takeStubs(meeting, strand);
    for (const [emitter, id] of meeting.emitters) {
      exports.adopt(EventEmitter, { file: 'node:events', path: ['EventEmitter'] });
      this.add({ op: 'new', target: terms.referenceTo(EventEmitter, meeting, false), args: [] }, strand, turn, id);
      known.hand(emitter, { made: madeBy(id), strand, isIndirect: false });
      this.scene.watchEmitters(emitter);
    }
  }

  /** The call has returned or thrown. */
  end(open: OpenStep, ending: 'returns' | 'throws', value: unknown): void {
    if (ending === 'returns' && isPromise(value)) {
      this.scene.known.hand(value, { made: madeBy(open.step.id), strand: open.strand, isIndirect: false });
      this.readMocks(open.strand);
      this.scene.promises.listenOnceHandled(value, (how, settled) => this.settle(open, how, settled));
    } else this.finish(open, open.step, ending, value);
  }

  /** The promise that the call gave has settled. */
  settle(open: OpenStep, ending: 'resolves' | 'rejects', value: unknown): void {
    const { strand, turn, step } = open;
    if (strand.whole.isClosed || turn?.isOver) return;
    this.readMocks(strand);
    this.finish(open, this.add({ op: 'await', target: madeBy(step.id), args: [] }, strand, turn), ending, value);
  }

  /** Time has passed in a history, up to `time` where one of its timers has fired. */
  wait({ whole }: Strand, time = whole.time): void {
    if (whole.isClosed) return;
    this.add({ op: 'wait', ms: Math.max(0, time - whole.time), args: [], after: whole.last }, whole, undefined);
    whole.time = Math.max(whole.time, time);
    whole.continuations = this.scene.continuations;
    whole.fields = undefined;
  }

  /**
   * Logs the methods of the caller's own subclasses as stubs that are assigned to the new object, since a case can't
   * declare those classes.
   */
  override({ step, strand, turn }: OpenStep, subclasses: object[]): void {
    for (const prototype of subclasses.toReversed())
      for (const key of Object.getOwnPropertyNames(prototype).filter((each) => each !== 'constructor'))
        if (this.scene.sites.of(ownValue(prototype, key)))
          this.set(madeBy(step.id, key), ownValue(prototype, key), strand, turn);
  }

  private finish(open: OpenStep, step: LoggedStep, ending: Settlement, value: unknown): void {
    const { terms, known, realm, log } = this.scene;
    const { strand, receiver } = open;
    this.readMocks(strand);
    const seen = value === undefined ? UNDEFINED : terms.sketch(value);
    const args = open.step.self === undefined ? terms.changes(open.args, open.step.args) : undefined;
    step.seen = { ending, value: orBlank(seen), ...(args && { args }) };
    const isGiven = isObject(value) && (ending === 'returns' || ending === 'resolves');
    if (isGiven) {
      known.hand(value, { made: madeBy(open.step.id), strand, isIndirect: false });
      if (seen && !hasBlank(seen) && !known.isGiven(value)) known.noteState(value, JSON.stringify(seen), open.step.id);
      const isInstance = asTagged(seen)?.$ === 'blank' && !isProxy(value) && natureOf(realm, value) === 'instance';
      if (isInstance) step.gives = className(realm, Reflect.getPrototypeOf(value) as object);
      if (isInstance) this.scene.watchEmitters(value);
    }
    log.write({ step });
    if (step !== open.step) log.flush();
    strand.whole.continuations = this.scene.continuations;
    strand.whole.fields = this.fieldsOf([receiver, isGiven ? value : undefined]);
  }

  readMocks({ whole }: Strand): void {
    for (const read of whole.mockReaders ?? []) read();
  }

  /**
   * Logs what no hook has reported since the history's last step: calls of mocks, time that has passed, and assignments
   * to fields.
   */
  private catchUp({ whole }: Strand, turn: OpenTurn | undefined): void {
    if (whole.steps === 0) return;
    this.readMocks(whole);
    const { fields } = whole;
    whole.fields = undefined;
    if (turn) return;
    const hasGoneOn = whole.continuations !== this.scene.continuations;
    if (hasGoneOn) this.wait(whole);
    for (const [object, before] of fields ?? []) {
      const made = this.scene.known.handleOf(object)?.made;
      for (const key of made ? Object.keys(object) : []) {
        const value = ownValue(object, key);
        // Only the caller can have put a function of its own there that the project was never given.
        const isCallers = (): boolean =>
          this.scene.sites.of(value)?.role !== undefined &&
          this.scene.sites.of(value)?.role !== 'source' &&
          !this.scene.stubs.get(value as object);
        // A private field is changed by a base class that has no hooks.
        const mayBeCallers = !hasGoneOn && !isPrivateName(key);
        const isChanged = !Object.is(value, before.get(key)) && (mayBeCallers || isCallers());
        if (isChanged && made) this.set({ ...made, path: [...made.path, key] }, value, whole, turn);
      }
    }
  }

  set(target: Reference, value: unknown, strand: Strand, turn: OpenTurn | undefined): void {
    const meeting = new Meeting();
    try {
      const args = this.scene.terms.of([value], meeting);
      this.adopt(meeting, meeting.joinedTo(strand), turn);
      this.add({ op: 'set', target, args }, strand, turn);
    } catch (error) {
      // The steps that need the value will not repeat, and are left out then.
      if (!(error instanceof Refused)) throw error;
    }
  }

  private fieldsOf(objects: unknown[]): Strand['fields'] {
    const watched = objects.filter(
      (each): each is object =>
        isObject(each) && !isProxy(each) && !Array.isArray(each) && !!this.scene.known.handleOf(each),
    );
    const entries = watched.flatMap((object): [object, Map<string, unknown>][] => {
      const keys = ArrayBuffer.isView(object) ? undefined : Object.keys(object);
      return keys && keys.length <= MOST_WATCHED_FIELDS
        ? [[object, new Map(keys.map((key) => [key, ownValue(object, key)]))]]
        : [];
    });
    return entries.length > 0 ? new Map(entries) : undefined;
  }
}
