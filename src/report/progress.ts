const QUIET_MS = 1000;
const REDRAW_MS = 100;

/** A line on the terminal that shows how far a long run has come. It appears after a second, and leaves no trace. */
export class Progress {
  private timer: NodeJS.Timeout | undefined;
  private counts = { done: 0, total: 0 };
  private doing = '';
  private startedAt = 0;
  private drawn = false;

  constructor(private readonly write: (text: string) => void) {}

  start(doing = 'running'): void {
    this.end();
    [this.doing, this.startedAt, this.counts] = [doing, Date.now(), { done: 0, total: 0 }];
    this.timer = setInterval(() => this.draw(), REDRAW_MS).unref();
  }

  update(done: number, total: number): void {
    this.counts = { done, total };
  }

  /** Call before printing anything. */
  end(): void {
    clearInterval(this.timer);
    if (this.drawn) this.write('\r\u001b[K');
    [this.timer, this.drawn] = [undefined, false];
  }

  private draw(): void {
    const elapsed = Date.now() - this.startedAt;
    if (elapsed < QUIET_MS) return;
    this.drawn = true;
    const { done, total } = this.counts;
    const steps = total > 0 ? `${done} of ${total} done, ` : '';
    this.write(`\r\u001b[K-- ${this.doing}: ${steps}${Math.floor(elapsed / 1000)} s`);
  }
}
