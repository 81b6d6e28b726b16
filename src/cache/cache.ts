import { existsSync, mkdirSync, readFileSync, renameSync, utimesSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { checksum } from './checksum.js';
import { keepWithinCap, MOST_BYTES, PREFIX } from './evict.js';

/** Set by the build to a hash of the compiler's source and of its dependencies' versions. */
declare const COMPILER_VERSION: string | undefined;

const SUM_LENGTH = 16;
const VERSIONS = `${typeof COMPILER_VERSION === 'string' ? COMPILER_VERSION : ''} ${process.version} ${process.arch}`;

const nameFor = (key: string): string => checksum(Buffer.from(key));

/** The length comes first, so that no input passes for a longer one. */
const headOf = (input: string): Buffer => Buffer.from(`${VERSIONS} ${input.length}\n${input}`);

/**
 * What is made from one folder's files, kept between runs. An entry holds all that it was made from, its content and
 * a checksum of that, so one that is outdated, cut short or changed is just a miss.
 */
export class Cache {
  private readonly folder: string | undefined;
  private readonly unwritten = new Map<string, { input: string; make: () => Uint8Array }>();
  private readonly used = new Set<string>();

  /** Without a `home`, nothing is kept. */
  constructor(
    home: string | undefined,
    root: string,
    private readonly mostBytes = MOST_BYTES,
  ) {
    this.folder = home && join(home, PREFIX + nameFor(root));
  }

  get(key: string, input: string): Buffer | undefined {
    if (!this.folder) return undefined;
    try {
      const path = `${this.folder}/${nameFor(key)}`;
      const [entry, head] = [readFileSync(path), headOf(input)];
      if (head.compare(entry, 0, head.length) !== 0) return undefined;
      this.used.add(path);
      const content = entry.subarray(head.length, -SUM_LENGTH);
      return checksum(content) === entry.toString('latin1', entry.length - SUM_LENGTH) ? content : undefined;
    } catch {
      return undefined;
    }
  }

  /** The content is made and written by `flush`, so that it delays no verdict. */
  set(key: string, input: string, make: () => Uint8Array): void {
    if (this.folder) this.unwritten.set(key, { input, make });
  }

  /** Also marks what was read as recently used, which `get` has no time for. */
  flush(): void {
    const [{ folder }, now] = [this, new Date()];
    if (!folder) return;
    for (const path of this.used) quietly(() => utimesSync(path, now, now));
    if (this.unwritten.size > 0) quietly(() => this.write(folder));
    this.used.clear();
    this.unwritten.clear();
  }

  private write(folder: string): void {
    makeFolder(folder);
    let bytes = 0;
    for (const [key, { input, make }] of this.unwritten) {
      const [content, draft] = [make(), join(folder, `${process.pid}.tmp`)];
      const entry = Buffer.concat([headOf(input), content, Buffer.from(checksum(content))]);
      writeFileSync(draft, entry);
      // Written in place, one writer's head could be read with another's content.
      renameSync(draft, join(folder, nameFor(key)));
      bytes += entry.length;
    }
    keepWithinCap(dirname(folder), bytes, this.mostBytes);
  }
}

function quietly(work: () => void): void {
  try {
    work();
  } catch {
    // Without a cache, runs are only slower.
  }
}

/** Node's own recursive form never ends where a parent refuses children, as /proc does. */
function makeFolder(path: string): void {
  if (existsSync(path) || path === dirname(path)) return;
  makeFolder(dirname(path));
  try {
    mkdirSync(path, { mode: 0o700 });
  } catch (error) {
    // Another process may have been quicker.
    if (!existsSync(path)) throw error;
  }
}
