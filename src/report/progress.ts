const QUIET_MS = 1000;
const REDRAW_MS = 100;

/** A line on the terminal that shows how far a long run has come. It appears after a second, and leaves no trace. */
export class Progress {
  private timer: NodeJS.Timeout | undefined;
  private counts = { done: 0, total: 0 };
  private startedAt = 0;
  private drawn = false;

  constructor(private readonly write: (text: string) => void) {}

  readonly update = (done: number, total: number): void => {
    this.counts = { done, total };
    if (done === total) this.end();
    else if (!this.timer) {
      this.startedAt = Date.now();
      this.timer = setInterval(() => this.draw(), REDRAW_MS).unref();
    }
  };

  /** Call before printing a run. */
  end(): void {
    clearInterval(this.timer);
    if (this.drawn) this.write('\r\u001b[K');
    [this.timer, this.drawn] = [undefined, false];
  }

  private draw(): void {
    const elapsed = Date.now() - this.startedAt;
    if (elapsed < QUIET_MS) return;
    this.drawn = true;
    this.write(
      `\r\u001b[K-- running: ${this.counts.done} of ${this.counts.total} done, ${Math.floor(elapsed / 1000)} s`,
    );
  }
}
