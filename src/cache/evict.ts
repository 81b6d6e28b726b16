import { appendFileSync, readdirSync, rmdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

/** The home may be a folder that holds other things too, and only what has this prefix is ever deleted. */
export const PREFIX = 'jinsta-cache-';
/** For all projects together. docs/commands.md states it. */
export const MOST_BYTES = 512 * 1024 * 1024;

/** Looking at every entry takes time. So a sweep leaves this share of the cap free, and the next comes when that is used. */
const HEADROOM = 1 / 8;
/** The tally grows by one byte for each such share of the headroom that is written. Appending needs no lock. */
const TALLY_LENGTH = 4096;

interface Entry {
  path: string;
  size: number;
  usedAt: number;
}

function entriesOf(folder: string): Entry[] {
  try {
    return readdirSync(folder).flatMap((name) => {
      const path = join(folder, name);
      const stats = statSync(path, { throwIfNoEntry: false });
      return stats?.isFile() ? [{ path, size: stats.size, usedAt: stats.mtimeMs }] : [];
    });
  } catch {
    // It is the tally, or another process has just removed it.
    return [];
  }
}

function sweep(home: string, keptBytes: number): void {
  const folders = readdirSync(home).flatMap((name) => (name.startsWith(PREFIX) ? join(home, name) : []));
  let total = 0;
  for (const { path, size } of folders.flatMap(entriesOf).sort((a, b) => b.usedAt - a.usedAt)) {
    total += size;
    if (total > keptBytes) rmSync(path, { force: true });
  }
  for (const folder of folders) {
    try {
      rmdirSync(folder);
    } catch {
      // It still holds entries.
    }
  }
}

/** Takes note that `bytes` were written, and deletes the least recently used entries if the cap may have been reached. */
export function keepWithinCap(home: string, bytes: number, mostBytes: number): void {
  const tally = join(home, `${PREFIX}written`);
  const known = statSync(tally, { throwIfNoEntry: false })?.size;
  const marks = Math.ceil((bytes / (mostBytes * HEADROOM)) * TALLY_LENGTH);
  if (known !== undefined && known + marks < TALLY_LENGTH) appendFileSync(tally, '.'.repeat(marks));
  else {
    writeFileSync(tally, '');
    sweep(home, mostBytes * (1 - HEADROOM));
  }
}
