import type { Frame } from './frame.js';

/** A hook calls `enter` when the gate's level is above its function's quietness, 0 or 1. */
const GATE = { closed: 0, inside: 1, outside: 2 } as const;

/** Follows which hooked code is running, across `await` and `yield`. */
export class Stack {
  readonly gate: { level: number } = { level: GATE.outside };
  current: Frame | undefined;

  /** Whether a call made now comes from outside the project. */
  get isOutside(): boolean {
    return this.current?.isOutside ?? true;
  }

  get isMuted(): boolean {
    return this.gate.level === GATE.closed;
  }

  /** The project's file whose top level has led to the running code, with no code of the caller's between. */
  get loadingFile(): string | undefined {
    let frame = this.current;
    while (frame && !frame.isOutside && !frame.loads) frame = frame.outer;
    return frame?.loads;
  }

  run(frame: Frame): Frame {
    frame.outer = this.current;
    frame.isRunning = true;
    this.switchTo(frame);
    return frame;
  }

  pause(frame: Frame): void {
    if (!frame.isRunning) return;
    frame.isRunning = false;
    frame.hasPaused = true;
    this.switchTo(frame.outer);
    frame.outer = undefined;
  }

  /** A module's top level may throw or return, and never get to its last hook. */
  restoringAfter<T>(load: () => T): T {
    const { current } = this;
    try {
      return load();
    } finally {
      this.switchTo(current);
    }
  }

  /** Has no hook be heard until the returned level is put back. */
  mute(): number {
    const { level } = this.gate;
    this.gate.level = GATE.closed;
    return level;
  }

  private switchTo(frame: Frame | undefined): void {
    this.current = frame;
    this.gate.level = this.isOutside ? GATE.outside : GATE.inside;
  }
}
