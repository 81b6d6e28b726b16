// Knows for which request or step the running code asks, and writes down its questions and their answers.

import { AsyncLocalStorage } from 'node:async_hooks';
import { performance } from 'node:perf_hooks';
import type { OutsideLine, Unseen } from '../../protocol/harvest.js';
import { MOST_ANSWER_BYTES, type Question, TOO_LARGE } from '../../resources/exchange.js';
import type { Asker, Witness } from '../../resources/seam.js';
import type { Value } from '../../values/value.js';
import type { Harvester } from '../watch/harvester.js';

interface Owner {
  id: number;
  isRequest: boolean;
}

const NOBODY: Owner = { id: 0, isRequest: false };
/** A call that asks more than this makes no test that anyone could read. */
const MOST_QUESTIONS = { loading: 3000, call: 500 };

/** After these a database speaks without being asked. */
const SUBSCRIBING = /^(pg listen|redis [ps]?subscribe)\b/i;

// A test may mock it later.
const { env } = process;

export class Askers implements Witness {
  private readonly storage = new AsyncLocalStorage<Owner>();
  private readonly counts = new Map<number, number>();
  private readonly unseen = new Set<Unseen>();
  private questions = 0;
  private isQuiet = false;
  private hasEnv = false;
  private followsSteps = false;

  constructor(private readonly harvester: Harvester) {
    harvester.onStep = (id) => {
      this.noteEnv();
      if (this.followsSteps && !this.storage.getStore()?.isRequest) this.storage.enterWith({ id, isRequest: false });
    };
  }

  /** Whether the recorder itself is at work, whose own reads are no questions. */
  get isOwnWork(): boolean {
    return this.isQuiet || this.harvester.stack.isMuted || this.harvester.log.isClosed;
  }

  /** Whether any of the project's files is running. */
  get isInProject(): boolean {
    return !!this.harvester.stack.current;
  }

  /** The request or the step that is running, or 0. A request keeps all that is done for it. */
  get owner(): Owner {
    const [stored, frame] = [this.storage.getStore(), this.harvester.stack.current];
    if (stored?.isRequest || !frame) return stored ?? NOBODY;
    if (frame.under) return { id: frame.under.step.id, isRequest: false };
    // The frames don't tell for which step a package calls a callback, so the async store does. A module's top level
    // belongs to no step.
    return frame.isOutside || !frame.site ? NOBODY : (stored ?? NOBODY);
  }

  /** Has steps be followed through packages' promises. That slows every promise, so it starts when a driver loads. */
  followSteps(): void {
    this.followsSteps = true;
  }

  readonly asker = (): Asker => this.askerFor(this.owner);

  askerFor(owner: Owner): Asker {
    const { storage } = this;
    const run = (callback: () => unknown, self: unknown, args: unknown[]): unknown =>
      storage.run(owner, () => Reflect.apply(callback, self, args));
    return {
      note: (question) => this.note(owner.id, question),
      bind: <F>(callback: F): F =>
        typeof callback === 'function' ? (new Proxy(callback as () => unknown, { apply: run }) as F) : callback,
    };
  }

  readonly quietly = (work: () => void): void => {
    const { isQuiet } = this;
    this.isQuiet = true;
    try {
      work();
    } catch {
      // It is a call that the driver or Node will refuse in its own words. Its case won't repeat, and is left out.
    } finally {
      this.isQuiet = isQuiet;
    }
  };

  /** Writes at once, since a server is mostly ended by a signal, which leaves no time to flush. */
  write(line: OutsideLine): void {
    this.harvester.log.write(line);
    this.harvester.log.flush();
  }

  noteUnseen(unseen: Unseen): void {
    if (this.unseen.size < this.unseen.add(unseen).size) this.write({ unseen });
  }

  /**
   * Logs all of `process.env`, since a proxy that watched its reads would be visible to the program. Only the variables
   * that a replay reads get into calls.jin.
   */
  noteEnv(): void {
    if (!this.hasEnv)
      this.write({ env: { ...env } as Record<string, string>, startedAt: Math.round(performance.timeOrigin) });
    this.hasEnv = true;
  }

  private note(by: number, question: Question): (answer: Value) => void {
    const count = this.counts.get(by) ?? 0;
    if (count >= MOST_QUESTIONS[by === 0 ? 'loading' : 'call']) return () => {};
    this.counts.set(by, count + 1);
    if (SUBSCRIBING.test(question.ask)) this.noteUnseen('subscription');
    const asked = ++this.questions;
    const fits = (value: unknown): boolean => JSON.stringify(value).length <= MOST_ANSWER_BYTES;
    let isAnswered = !fits(question);
    this.write({ asked, by, now: Date.now(), question: isAnswered ? { ask: TOO_LARGE } : question });
    if (isAnswered) this.write({ answered: asked, answer: TOO_LARGE });
    return (answer) => {
      if (!isAnswered) this.write({ answered: asked, answer: fits(answer) ? answer : TOO_LARGE });
      isAnswered = true;
    };
  }
}
