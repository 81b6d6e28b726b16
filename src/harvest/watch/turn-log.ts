// Writes down the calls of the functions that a caller has handed in, and what those answered.

import { type Made, type Term, TURN } from '../../steps/history.js';
import { orBlank } from '../../steps/sketch.js';
import { UNDEFINED } from '../../values/value.js';
import type { OpenStep, OpenTurn } from './frame.js';
import { isProxy } from './inspect.js';
import { isPromise } from './promises.js';
import { type LogScene, madeBy, type StepLog } from './step-log.js';
import type { Strand } from './strand.js';
import { StubWrites } from './stub-writes.js';
import type { LiveStub } from './stubs.js';
import { Meeting, Refused } from './terms.js';

export class TurnLog {
  constructor(
    private readonly scene: LogScene,
    private readonly steps: StepLog,
  ) {}

  take({ stubs }: Meeting, strand: Strand): void {
    for (const stub of stubs) {
      const isNewHere = stub.strand?.whole !== strand.whole;
      stub.strand = strand;
      if (!stub.mock || !isNewHere) continue;
      stub.mock.read = stub.mock.count();
      this.scene.promises.noteAllHandled();
      strand.whole.mockReaders ??= new Set();
      strand.whole.mockReaders.add(() => stub.strand?.whole === strand.whole && this.readMock(stub));
    }
  }

  /** `under` is the step for which the stub is called. Gives nothing where its history takes no more. */
  begin(
    stub: LiveStub,
    self: unknown,
    given: unknown[],
    under: OpenStep | undefined,
    isLate: boolean,
  ): OpenTurn | undefined {
    const { terms, known, log, nextId, realm } = this.scene;
    const strand = (under?.strand ?? stub.strand)?.whole;
    if (!strand || strand.isClosed) return undefined;
    // What a mock has answered by now may be among these arguments, and must not be taken for the project's.
    if (!stub.mock) this.steps.readMocks(strand);
    const [id, args] = [nextId(), given.slice(0, stub.sees)];
    const sketches = args.map((arg) => orBlank(terms.sketch(arg)));
    const turn: OpenTurn['turn'] = {
      id,
      stub: stub.id,
      args: sketches,
      answer: { ending: 'pending' },
      after: (!isLate && under?.step.id) || strand.last,
    };
    if (isLate) turn.isLate = true;
    strand.steps++;
    strand.fields = undefined;
    // In `repo.save()`, `this` is the caller's own `repo`, which the project has not handed out.
    if (!known.isGiven(self as object)) known.hand(self, { made: madeBy(id, TURN.self), strand, isIndirect: true });
    for (const [place, arg] of args.entries())
      known.hand(arg, { made: madeBy(id, `${place}`), strand, isIndirect: true });
    log.write({ turn });
    // A mock's calls are read when they are over.
    const objects = args.flatMap((arg, place): [object, Made][] =>
      !stub.mock && this.mayBeAssignedTo(arg) ? [[arg, madeBy(id, `${place}`)]] : [],
    );
    return { turn, strand, isOver: false, writes: objects.length > 0 ? new StubWrites(realm, objects) : undefined };
  }

  /** Call when the stub's own code has run. */
  noteWrites(open: OpenTurn | undefined): void {
    if (!open?.writes || open.isOver || open.strand.whole.isClosed) return;
    for (const [target, value] of open.writes.take()) this.steps.set(target, value, open.strand, open);
  }

  /** The stub has returned or thrown. */
  end(open: OpenTurn, ending: 'returns' | 'throws', value: unknown): void {
    if (ending === 'throws' || !isPromise(value)) {
      this.answer(open, ending, value);
      return;
    }
    open.isOver = true;
    this.scene.promises.listenOnceHandled(value, (how, settled) => this.settle(open, how, settled));
  }

  /** The stub's promise has settled. It is a step of its own, since other steps may have come between. */
  settle(open: OpenTurn, ending: 'resolves' | 'rejects', value: unknown): void {
    open.isOver = true;
    if (open.strand.whole.isClosed) return;
    const target = madeBy(open.turn.id, ending === 'resolves' ? TURN.resolve : TURN.reject);
    this.steps.add({ op: 'call', target, args: [this.termFor(open, value)] }, open.strand, undefined);
  }

  answer(open: OpenTurn, ending: 'returns' | 'throws' | 'resolves' | 'rejects', value: unknown): void {
    open.turn.answer = { ending, value: this.termFor(open, value) };
    open.isOver = true;
    this.scene.log.write({ turn: open.turn });
  }

  /**
   * Whether to watch an argument for the stub's assignments. A package's instance is not watched, since its own methods
   * change its fields.
   */
  private mayBeAssignedTo(value: unknown): value is object {
    return typeof value === 'object' && !!value && !isProxy(value) && !this.scene.terms.foreignClassOf(value);
  }

  /** An answer that can't be stored is mostly an assertion's, which nobody uses. */
  private termFor(open: OpenTurn, value: unknown): Term {
    const meeting = new Meeting();
    try {
      const [term = UNDEFINED] = value === undefined ? [] : this.scene.terms.of([value], meeting);
      this.steps.adopt(meeting, meeting.joinedTo(open.strand), open);
      return term;
    } catch (error) {
      if (error instanceof Refused) return UNDEFINED;
      throw error;
    }
  }

  private readMock(stub: LiveStub): void {
    const mock = stub.mock as NonNullable<LiveStub['mock']>;
    // A test may have cleared it.
    mock.read = Math.min(mock.read, mock.count());
    for (let call = mock.call(mock.read); call && mock.read < mock.count(); call = mock.call(++mock.read)) {
      const open = this.begin(stub, undefined, call.args, undefined, false);
      if (!open) return;
      const { ending, value } = call;
      if (isPromise(value))
        this.scene.promises.listenOnceHandled(value, (how, settled) => this.answer(open, how, settled));
      else this.answer(open, ending, value);
    }
  }
}
