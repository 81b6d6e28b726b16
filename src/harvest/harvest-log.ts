import { closeSync, openSync, readdirSync, readFileSync, statSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { errorCode, errorMessage } from '../problem.js';
import { CUT_SHORT_ENDING, type HarvestLine, type HarvestOrder, LOG_ENDING, ORDER_NAME } from '../protocol/harvest.js';

const MOST_BYTES = 256 * 1024 * 1024;
/** How much a thread writes before it looks again at what all of them have written. */
const BYTES_BETWEEN_LOOKS = 4 * 1024 * 1024;
const MOST_PENDING = 64;

// A test may mock any of these later.
const real = { closeSync, openSync, readdirSync, statSync, writeSync };

/**
 * This thread's log. Lines are buffered only while the project's code is running, since a signal or a worker's
 * `terminate()` leaves no time to write them later.
 */
export class HarvestLog {
  readonly order: HarvestOrder;
  /** Set once the harvest is full, or gone. */
  isClosed = false;
  private readonly path: string;
  /** A step or a turn may change while it waits, and is written once, as it then is. */
  private readonly pending = new Map<object, HarvestLine>();
  private descriptor: number | undefined;
  private room = 0;
  private sites = 0;
  private hasFailed = false;

  constructor(readonly folder: string) {
    this.order = JSON.parse(readFileSync(join(folder, ORDER_NAME), 'utf8'));
    this.path = join(folder, `${process.pid}-${Math.random().toString(36).slice(2)}`);
  }

  write(line: HarvestLine): void {
    this.pending.set('step' in line ? line.step : 'turn' in line ? line.turn : line, line);
    if (this.pending.size >= MOST_PENDING) this.flush();
  }

  /** Numbers a function, and writes what the number stands for. */
  numberOf(site: { number?: number; file: string; fn: string; params: string[] }): number {
    if (site.number === undefined) {
      site.number = this.sites++;
      this.write({ site: site.number, file: site.file, fn: site.fn, params: site.params });
    }
    return site.number;
  }

  /** The recorder itself has thrown, and a call is lost. */
  noteFailure(error: unknown): void {
    if (!this.hasFailed) this.write({ failed: errorMessage(error) });
    this.hasFailed = true;
  }

  flush(): void {
    if (this.pending.size === 0) return;
    try {
      let text = '';
      for (const line of this.pending.values()) text += `${JSON.stringify(line)}\n`;
      this.pending.clear();
      if (!this.isClosed) this.append(text);
    } catch (error) {
      // After a stack overflow the lines stay pending, and a later flush writes them.
      if (!(error instanceof RangeError) && (error as Error).name !== 'RangeError')
        this.close(errorCode(error) ?? 'EIO');
    }
  }

  private append(text: string): void {
    if (this.room <= 0 && this.size() > MOST_BYTES) {
      this.close('full');
      return;
    }
    if (this.room <= 0) this.room = BYTES_BETWEEN_LOOKS;
    this.descriptor ??= real.openSync(this.path + LOG_ENDING, 'a', 0o600);
    const bytes = Buffer.from(text);
    // The write that fills a disk is a short one, and only the next fails.
    for (let done = 0; done < bytes.length; ) done += real.writeSync(this.descriptor, bytes, done);
    this.room -= bytes.length;
  }

  private close(cause: string): void {
    this.isClosed = true;
    try {
      real.closeSync(real.openSync(`${this.path}.${cause}${CUT_SHORT_ENDING}`, 'w'));
    } catch {
      // The harvest is gone, since this process has outlived the command.
    }
  }

  private size(): number {
    const logs = real.readdirSync(this.folder).filter((name) => name.endsWith(LOG_ENDING));
    return logs.reduce((sum, name) => sum + real.statSync(join(this.folder, name)).size, 0);
  }
}
