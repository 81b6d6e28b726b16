import { copyFileSync, existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { errorMessage, JinstaError } from '../problem.js';
import { readText } from '../source/text.js';
import { type Parsed, parseStore } from './parse.js';
import { STORE_NAME } from './records.js';
import type { Store } from './store.js';
import { behindLinks, WriteLock, writeFailure } from './write-lock.js';

export type OnDisk = Parsed | { format: 'absent' };

/** calls.jin on disk. */
export class StoreFile {
  readonly path: string;
  private last: { stamp: string; content: OnDisk } | undefined;

  constructor(root: string) {
    this.path = join(root, STORE_NAME);
  }

  /** Whether the file is still the one that was last read or written here. */
  isUnchanged(): boolean {
    return this.last?.stamp === this.stamp();
  }

  /** Throws a JinstaError for a file that is unreadable, damaged, conflicted or too new. */
  read(skims = false): OnDisk {
    const stamp = this.stamp();
    if (this.last?.stamp === stamp) return this.last.content;
    this.last = undefined;
    const text = this.text();
    this.last = { stamp, content: text === undefined ? { format: 'absent' } : parseStore(text, skims) };
    return this.last.content;
  }

  /** Reads in full what was skimmed, and throws as `read` does. */
  verify(): void {
    const content = this.last?.content;
    if (content?.format !== 'current') return;
    content.verify?.();
    content.verify = undefined;
  }

  size(): number {
    return existsSync(this.path) ? statSync(this.path).size : 0;
  }

  text(): string | undefined {
    try {
      return readText(this.path);
    } catch (error) {
      throw new JinstaError(
        `${STORE_NAME} can't be read: ${errorMessage(error)}. Check that it is a file, and its permissions.`,
      );
    }
  }

  /** Writes what `change` gives, while no other writer can. `change` reads the file itself, and gives nothing to skip. */
  async update(change: () => { store: Store; backUp?: boolean } | undefined): Promise<void> {
    let lock: WriteLock | undefined;
    try {
      lock = await WriteLock.take(behindLinks(this.path));
      const next = change();
      if (!next) return;
      if (next.backUp) copyFileSync(this.path, `${this.path}.bak`);
      lock.publish(next.store.content());
      this.last = { stamp: this.stamp(), content: { format: 'current', store: next.store } };
    } catch (error) {
      throw writeFailure(STORE_NAME, error);
    } finally {
      lock?.release();
    }
  }

  private stamp(): string {
    const stats = existsSync(this.path) && statSync(this.path, { bigint: true, throwIfNoEntry: false });
    return stats ? `${stats.ino} ${stats.size} ${stats.mtimeNs} ${stats.ctimeNs}` : '';
  }
}
