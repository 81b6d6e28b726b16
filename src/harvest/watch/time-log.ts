// Writes down what the project's code asks of the clock, of chance and of the timers.

import { performance } from 'node:perf_hooks';
import { types } from 'node:util';
import type { Frame, OpenStep } from './frame.js';
import { isObject } from './inspect.js';
import type { LogScene, StepLog } from './step-log.js';

/** `performance.now()` gives less than this, and a real `Date.now()` more. */
const LEAST_DATE = 1e11;
const TIME_ORIGIN = Math.round(performance.timeOrigin);
export const MOST_DRAWS = 100;

export class TimeLog {
  /** By its callback. `due` is in the time of its history, which only timers move, so that fake ones work as real ones do. */
  private readonly timers = new WeakMap<object, { under: OpenStep; due: number; delay: number }>();
  private hasTimers = false;

  constructor(
    private readonly scene: LogScene,
    private readonly steps: StepLog,
  ) {}

  /** The first time that a step reads counts for all of it. */
  noteTime(frame: Frame | undefined, value: unknown): void {
    const step = frame?.isOnTimer ? undefined : frame?.under?.step;
    const ms =
      typeof value === 'number' ? value : types.isDate(value) ? Date.prototype.getTime.call(value) : Number.NaN;
    if (!step || step.now !== undefined || !Number.isFinite(ms)) return;
    step.now = ms < LEAST_DATE && !Number.isInteger(ms) ? TIME_ORIGIN + ms : ms;
    this.scene.log.write({ step });
  }

  noteDraw({ step }: OpenStep, value: number): void {
    step.draws ??= [];
    if (step.draws.length < MOST_DRAWS && step.draws.push(value)) this.scene.log.write({ step });
  }

  noteTimer(under: OpenStep | undefined, callback: unknown, given: unknown): void {
    const delay = typeof given === 'number' && given >= 1 ? Math.floor(given) : 1;
    if (!under || !isObject(callback)) return;
    this.hasTimers = true;
    this.timers.set(callback, { under, due: under.strand.whole.time + delay, delay });
    const site = this.scene.sites.of(callback);
    if (site) site.latest = callback;
  }

  /** Tells whether a function that has been entered is a timer's callback. If so, its history's time has passed. */
  hearFiring(frame: Frame, entered: () => object | undefined): boolean {
    const fn = this.hasTimers ? entered() : undefined;
    const timer = fn && this.timers.get(fn);
    if (!fn || !timer) return false;
    const { known, exports, stubs } = this.scene;
    this.scene.continuations++;
    this.steps.wait(timer.under.strand, timer.due);
    // If only the project holds the callback, a later call of it must be the next firing of an interval. If the caller
    // holds it too, a later call may be the caller's, so the timer is forgotten.
    if (known.handleOf(fn) || exports.has(fn) || stubs.get(fn)) this.timers.delete(fn);
    else timer.due += timer.delay;
    Object.assign(frame, { under: timer.under, isLate: true, isOnTimer: true });
    return true;
  }
}
