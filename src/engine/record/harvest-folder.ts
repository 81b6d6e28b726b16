// The private folder in which a recording's processes leave what they saw. It may hold secrets, so it must not stay behind.

import { accessSync, constants, lstatSync, mkdtempSync, readdirSync, readlinkSync, rmSync, statSync } from 'node:fs';
import { hostname, tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { checksum } from '../../cache/checksum.js';
import { errorCode, errorMessage, JinstaError } from '../../problem.js';
import { behindLinks, isAlive } from '../../store/write-lock.js';
import { statusOf } from './process-status.js';

/**
 * A folder's name holds a process id, which is unique only on one machine and in one container. The prefix tells those
 * apart.
 */
function namePrefix(): string {
  let namespace = '';
  try {
    namespace = readlinkSync('/proc/self/ns/pid');
  } catch {
    // Only Linux has them.
  }
  return `jinsta-harvest-${checksum(Buffer.from(hostname() + namespace))}-`;
}

function isRunning(pid: number, startedAt: string): boolean {
  const status = statusOf(pid);
  return status ? status.startedAt === startedAt && !status.isZombie : isAlive(pid);
}

function remove(folder: string): void {
  rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
}

/** Removes what this user's killed recordings have left. A folder's name tells which process made it. */
function clearAbandoned(parent: string, prefix: string): void {
  const attempt = <T>(step: () => T): T | undefined => {
    try {
      return step();
    } catch {
      // Another run is clearing it, or it isn't ours to read. That must not stop this recording.
      return undefined;
    }
  };
  for (const name of attempt(() => readdirSync(parent)) ?? []) {
    const [, pid, startedAt = ''] = (name.startsWith(prefix) && /^(\d+)-(\d*)-/.exec(name.slice(prefix.length))) || [];
    if (!pid || isRunning(Number(pid), startedAt)) continue;
    const folder = join(parent, name);
    const stats = attempt(() => lstatSync(folder));
    if (stats?.isDirectory() && stats.uid === (process.getuid?.() ?? stats.uid)) attempt(() => remove(folder));
  }
}

function makeFolder(): string {
  // The command may change its folder, and TMPDIR may be relative.
  const [parent, prefix] = [resolve(tmpdir()), namePrefix()];
  clearAbandoned(parent, prefix);
  try {
    return mkdtempSync(join(parent, `${prefix}${process.pid}-${statusOf(process.pid)?.startedAt ?? ''}-`));
  } catch (error) {
    const code = errorCode(error);
    const trouble = code === 'ENOENT' ? "doesn't exist" : `can't be written to (${code ?? errorMessage(error)})`;
    throw new JinstaError(
      `The temporary folder ${parent} ${trouble}, so nothing was run. Set TMPDIR to a folder that you can write to.`,
    );
  }
}

/** Gives `work` a folder that only this user can read, and removes it afterwards. */
export async function withHarvestFolder<T>(work: (folder: string) => Promise<T>): Promise<T> {
  const folder = makeFolder();
  const removeFolder = (): void => remove(folder);
  process.on('exit', removeFolder);
  try {
    return await work(folder);
  } finally {
    process.off('exit', removeFolder);
    removeFolder();
  }
}

/** A recording may take long to repeat, so what would keep it from being saved must show before it starts. */
export function refuseReadOnly(root: string): void {
  const target = behindLinks(join(root, 'calls.jin'));
  let trouble: string | undefined;
  try {
    accessSync(dirname(target), constants.W_OK);
    const mode = statSync(target, { throwIfNoEntry: false })?.mode;
    if (mode !== undefined && (mode & 0o200) === 0) trouble = 'it is read-only';
  } catch (error) {
    trouble = `${dirname(target)} is ${errorCode(error) === 'ENOENT' ? 'missing' : 'read-only'}`;
  }
  if (trouble)
    throw new JinstaError(
      `calls.jin can't be written, since ${trouble}, so the command was not run. Make it writable, or use --dry-run.`,
    );
}
