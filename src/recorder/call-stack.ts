import type { Frame, Site } from './frame.js';
import type { ValueScene } from './observation.js';

/** Follows which hooked function is running, across `await` and `yield`. */
export abstract class CallStack {
  /** A function's hook calls `enter` when this level is above the function's own quietness. */
  readonly gate = { level: 0 };
  current: Frame | undefined;
  abstract readonly host: ValueScene;

  abstract enter(site: Site, given: unknown, list: ArrayLike<unknown>, newTarget: unknown): Frame | undefined;

  switchTo(frame: Frame | undefined): void {
    this.current = frame;
  }

  /** A frame that stands for code which has no function of its own, such as a field's initialiser. */
  enterUnnamed(site: Site): Frame {
    return this.run(this.frame(site, true, undefined));
  }

  resume(frame: Frame): void {
    if (frame.running) return;
    frame.outer = this.current;
    this.run(frame);
  }

  pause(frame: Frame): void {
    if (!frame.running) return;
    frame.running = false;
    this.switchTo(frame.outer);
  }

  protected run(frame: Frame): Frame {
    frame.running = true;
    this.switchTo(frame);
    return frame;
  }

  protected frame(site: Site, byProbe: boolean, made: unknown): Frame {
    const parent = this.current;
    return {
      site,
      parent,
      outer: parent,
      running: false,
      depth: byProbe || site.origin === 'probe' ? 0 : (parent?.depth ?? 0) + 1,
      direct: parent?.direct ?? -1,
      made,
      recording: undefined,
      fake: undefined,
      failure: undefined,
      deferred: false,
    };
  }
}
