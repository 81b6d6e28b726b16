import { openSync, readdirSync, readFileSync, statSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { HARVEST_VARIABLE, type HarvestLine, type HarvestOrder, LOG_ENDING, ORDER_NAME } from '../protocol/harvest.js';

const MOST_BYTES = 256 * 1024 * 1024;
/** How much a thread writes before it looks again at what all of them have written. */
const BYTES_BETWEEN_LOOKS = 4 * 1024 * 1024;

// A test may mock any of these later.
const real = { openSync, readdirSync, statSync, writeSync };

/** This thread's part of the harvest. Each line is written at once, since a signal or `terminate()` gives no time later. */
export class HarvestLog {
  readonly folder = process.env[HARVEST_VARIABLE] ?? '';
  readonly order: HarvestOrder = JSON.parse(readFileSync(join(this.folder, ORDER_NAME), 'utf8'));
  /** Set once the harvest is full, or gone. */
  isClosed = false;
  private readonly name = `${process.pid}-${Math.random().toString(36).slice(2)}${LOG_ENDING}`;
  private descriptor: number | undefined;
  private room = 0;

  write(line: HarvestLine): void {
    try {
      if (this.room <= 0) [this.isClosed, this.room] = [this.size() > MOST_BYTES, BYTES_BETWEEN_LOOKS];
      if (this.isClosed) return;
      this.descriptor ??= real.openSync(join(this.folder, this.name), 'a', 0o600);
      this.room -= real.writeSync(this.descriptor, `${JSON.stringify(line)}\n`);
    } catch {
      this.isClosed = true;
    }
  }

  private size(): number {
    const logs = real.readdirSync(this.folder).filter((name) => name.endsWith(LOG_ENDING));
    return logs.reduce((sum, name) => sum + real.statSync(join(this.folder, name)).size, 0);
  }
}
