import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { checksum } from './checksum.js';

/** Set by the build to a hash of the compiler's source and of its dependencies' versions. */
declare const COMPILER_VERSION: string | undefined;

const STALE_AFTER_MS = 14 * 24 * 3600 * 1000;
const SUM_LENGTH = 16;
/** The home may be a folder that holds other things too, and old folders are deleted. */
const PREFIX = 'jinsta-cache-';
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

  /** Without a `home`, nothing is kept. */
  constructor(home: string | undefined, root: string) {
    this.folder = home && join(home, PREFIX + nameFor(root));
  }

  get(key: string, input: string): Buffer | undefined {
    if (!this.folder) return undefined;
    try {
      const [entry, head] = [readFileSync(`${this.folder}/${nameFor(key)}`), headOf(input)];
      if (head.compare(entry, 0, head.length) !== 0) return undefined;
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

  flush(): void {
    if (!this.folder || this.unwritten.size === 0) return;
    try {
      if (makeFolder(this.folder)) sweep(join(this.folder, '..'));
      for (const [key, { input, make }] of this.unwritten) {
        const [content, draft] = [make(), join(this.folder, `${process.pid}.tmp`)];
        writeFileSync(draft, Buffer.concat([headOf(input), content, Buffer.from(checksum(content))]));
        // Written in place, one writer's head could be read with another's content.
        renameSync(draft, join(this.folder, nameFor(key)));
      }
    } catch {
      // Without a cache, runs are only slower.
    }
    this.unwritten.clear();
  }
}

/** Tells whether the folder is new. Node's own recursive form never ends where a parent refuses children, as /proc does. */
function makeFolder(path: string): boolean {
  if (existsSync(path) || path === dirname(path)) return false;
  makeFolder(dirname(path));
  try {
    mkdirSync(path, { mode: 0o700 });
  } catch (error) {
    // Another process may have been quicker.
    if (!existsSync(path)) throw error;
  }
  return true;
}

function sweep(home: string): void {
  for (const name of readdirSync(home).filter((each) => each.startsWith(PREFIX))) {
    const folder = join(home, name);
    if (Date.now() - statSync(folder).mtimeMs > STALE_AFTER_MS) rmSync(folder, { recursive: true, force: true });
  }
}
