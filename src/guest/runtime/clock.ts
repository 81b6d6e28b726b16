import type { AsyncContext } from './async-context.js';

export interface Timer {
  id: number;
  due: number;
  delay: number;
  repeats: boolean;
  callback: () => void;
  /** `false` after `unref()`: it fires when time passes, and doesn't make time pass. */
  holds: boolean;
  /** Set while a module loaded, and so no part of any call. */
  background: boolean;
}

/** A loop that waits for the time to change would never end, so past this many reads each one takes a millisecond. */
const FREE_READS = 100_000;

/** The same for a loop that polls with `setImmediate` until a timer has fired. */
const FREE_IMMEDIATES = 1000;

/** Virtual time: it stands still while code runs, and jumps to the next timer when nothing else is left. */
export class Clock {
  firings = 0;
  private timers: Timer[] = [];
  private ticks: (() => void)[] = [];
  private lastId = 0;
  private reads = 0;

  /** How many timers in a row have fired without any time passing. */
  private immediates = 0;

  constructor(
    private time: number,
    private readonly asyncContext: AsyncContext,
  ) {}

  /** Milliseconds until the next timer of a call is due. */
  get untilNext(): number {
    const timer = this.timers.findLast(({ background }) => !background);
    return timer ? timer.due - this.time : Number.POSITIVE_INFINITY;
  }

  read(): number {
    return ++this.reads > FREE_READS ? ++this.time : this.time;
  }

  /** Sets the time, as a person sets a clock: each timer still has as long to go. */
  set(time: number): void {
    for (const timer of this.timers) timer.due += time - this.time;
    this.time = time;
  }

  /** Starts a call afresh: only what loading left behind stays. */
  restart(time: number): void {
    this.time = time;
    this.firings = 0;
    this.reads = 0;
    this.immediates = 0;
    if (this.ticks.length > 0) this.ticks = [];
    if (this.timers.length > 0) this.timers = this.timers.filter((timer) => timer.background && !timer.repeats);
  }

  add(callback: () => void, delay: number, repeats: boolean, background: boolean): Timer {
    const timer = {
      id: ++this.lastId,
      due: 0,
      delay,
      repeats,
      callback: this.asyncContext.bind(callback),
      holds: true,
      background,
    };
    this.arm(timer);
    return timer;
  }

  /** Keeps the timers sorted, latest first. Of two that are due together, the one armed first fires first. */
  arm(timer: Timer): void {
    timer.due = this.time + timer.delay;
    let [low, high] = [0, this.timers.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if ((this.timers[middle] as Timer).due > timer.due) low = middle + 1;
      else high = middle;
    }
    this.timers.splice(low, 0, timer);
  }

  cancel(id: number): void {
    const index = this.timers.findLastIndex((timer) => timer.id === id);
    if (index !== -1) this.timers.splice(index, 1);
  }

  nextTick(callback: () => void): void {
    this.ticks.push(this.asyncContext.bind(callback));
  }

  takeTicks(): (() => void)[] {
    return this.ticks.splice(0);
  }

  /** Whether anything is left to do before time passes. */
  get hasDue(): boolean {
    return this.hasTicks || this.timers.some(({ due }) => due <= this.time);
  }

  get hasTicks(): boolean {
    return this.ticks.length > 0;
  }

  /** Whether a call has left anything to run. */
  get isBusy(): boolean {
    return this.hasTicks || this.timers.some((timer) => timer.holds && !timer.background);
  }

  /** Moves on to the next timer. `waiting`: something is unsettled, so even a background timer may be what it waits for. */
  advance(waiting: boolean): Timer | undefined {
    if (!this.timers.some((timer) => timer.holds && (waiting || !timer.background))) return undefined;
    const timer = this.timers.pop() as Timer;
    this.immediates = timer.delay === 0 ? this.immediates + 1 : 0;
    this.time = Math.max(this.time + Number(this.immediates > FREE_IMMEDIATES), timer.due);
    this.firings++;
    if (timer.repeats) this.arm(timer);
    return timer;
  }
}
