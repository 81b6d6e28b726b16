import {
  closeSync,
  existsSync,
  fchmodSync,
  fchownSync,
  fsyncSync,
  lstatSync,
  openSync,
  readdirSync,
  readlinkSync,
  realpathSync,
  renameSync,
  rmSync,
  type Stats,
  statSync,
  writevSync,
} from 'node:fs';
import { hostname } from 'node:os';
import { basename, dirname, join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { errorCode, JinstaError } from '../problem.js';

// Each writer creates a temporary file of its own, and may write only if it then sees no other running writer's.
// That file is the lock and the new content at once, so the rename that publishes the content also releases the lock,
// and the lock of a killed writer is known for dead at once, by its process id, with no stale period to wait out.

/** For a writer on another machine, whose process can't be looked for. */
const ABANDONED_AFTER_MS = 30_000;
const PATIENCE_MS = 45_000;

let locks = 0;

export function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return errorCode(error) === 'EPERM';
  }
}

/** On Windows a rename fails for as long as a reader, such as a virus scanner, has the target open. */
function replace(from: string, to: string, triesLeft = 20): void {
  try {
    renameSync(from, to);
  } catch (error) {
    if (process.platform !== 'win32' || triesLeft === 0) throw error;
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 50);
    replace(from, to, triesLeft - 1);
  }
}

function copyOwnerAndMode(fd: number, { uid, gid, mode }: Stats): void {
  fchmodSync(fd, mode & 0o777);
  try {
    fchownSync(fd, process.getuid?.() === 0 ? uid : -1, gid);
  } catch {
    // Only root may give a file away, and others only to a group of their own.
  }
}

/** The file that `path` leads to, even where a link points at one that isn't there yet. */
export function behindLinks(path: string): string {
  if (existsSync(path)) return realpathSync(path);
  const isLink = lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink();
  return isLink ? resolve(dirname(path), readlinkSync(path)) : path;
}

/** The right to replace a file, until `publish` or `release`. */
export class WriteLock {
  private constructor(
    private readonly target: string,
    private readonly path: string,
  ) {}

  static async take(target: string): Promise<WriteLock> {
    const [folder, prefix, host] = [dirname(target), `.${basename(target)}.`, hostname().replace(/\W/g, '_')];
    const own = `${prefix}${host}.${process.pid}.${++locks}.tmp`;
    const isRival = (name: string): boolean => {
      const [, machine, pid] =
        (name !== own && name.startsWith(prefix) && /^(\w*)\.(\d+)\.\d+\.tmp$/.exec(name.slice(prefix.length))) || [];
      if (pid === undefined) return false;
      const age = Date.now() - (statSync(join(folder, name), { throwIfNoEntry: false })?.mtimeMs ?? 0);
      if (age < ABANDONED_AFTER_MS && (machine !== host || isAlive(Number(pid)))) return true;
      rmSync(join(folder, name), { force: true });
      return false;
    };
    for (const deadline = Date.now() + PATIENCE_MS; Date.now() < deadline; await sleep(5 + Math.random() * 30)) {
      closeSync(openSync(join(folder, own), 'w'));
      if (!readdirSync(folder).some(isRival)) return new WriteLock(target, join(folder, own));
      rmSync(join(folder, own), { force: true });
    }
    throw new JinstaError(`Another jinsta keeps ${basename(target)} locked. Try again when it is done.`);
  }

  /** Replaces the file in one step, keeping its owner and permissions. */
  publish(content: Buffer[]): void {
    const before = statSync(this.target, { throwIfNoEntry: false });
    const mode = before?.mode;
    // Renaming would succeed all the same, and whoever made the file read-only meant it.
    if (mode !== undefined && (mode & 0o200) === 0)
      throw Object.assign(new Error('the file is read-only'), { code: 'EACCES' });
    // `r+` fails if a rival took this lock for abandoned and removed it.
    const fd = openSync(this.path, 'r+');
    try {
      const written = writevSync(fd, content);
      if (written < content.reduce((sum, part) => sum + part.length, 0))
        throw Object.assign(new Error('no space left'), { code: 'ENOSPC' });
      if (before) copyOwnerAndMode(fd, before);
      fsyncSync(fd);
    } finally {
      closeSync(fd);
    }
    replace(this.path, this.target);
  }

  release(): void {
    rmSync(this.path, { force: true });
  }
}

/** Says why a file couldn't be written, and that it is as it was. */
export function writeFailure(name: string, error: unknown): JinstaError {
  if (error instanceof JinstaError) return error;
  const full = ['ENOSPC', 'EDQUOT', 'EFBIG'].includes(errorCode(error) as string);
  const remedy = full ? 'Free some disk space' : 'Make it and its folder writable';
  return new JinstaError(
    `${name} can't be written (${(error as Error).message}), and is unchanged. ${remedy}, then try again.`,
  );
}
