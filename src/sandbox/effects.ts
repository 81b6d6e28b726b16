import {
  type Dirent,
  existsSync,
  lstatSync,
  readdirSync,
  readFileSync,
  realpathSync,
  type Stats,
  statSync,
} from 'node:fs';
import { dirname, resolve } from 'node:path';
import { errorCode, errorMessage } from '../problem.js';
import type { HttpRequest } from '../protocol/guest.js';
import { fileOf, isOutside } from '../source/paths.js';
import type { Value } from '../values/value.js';
import { storeBytes } from './bytes.js';

// The effects that `--allow` lets a probe have for real.

const FETCH_TIMEOUT_MS = 30_000;
/** These describe the transfer, and not the answer. */
const TRANSFER_HEADERS = /^(connection|keep-alive|transfer-encoding|content-encoding)$/;
/** Cookies are never stored, and the date differs from one request to the next. Reading one of them is a problem. */
const WITHHELD_HEADERS = /^(set-cookie2?|date)$/;

const kindOf = (entry: Dirent | Stats): string => {
  if (entry.isSymbolicLink()) return 'link';
  return entry.isDirectory() ? 'folder' : 'file';
};

/** For a path that doesn't exist, its nearest folder decides, so that nothing outside can be probed for. */
function isInside(root: string, path: string): boolean {
  let existing = path;
  while (!existsSync(existing)) existing = dirname(existing);
  return !isOutside(fileOf(realpathSync(root), realpathSync(existing)));
}

/** `undefined` for a path that leads out of the project. */
export function readInProject(root: string, operation: string, given: string, mostBytes: number): Value | undefined {
  const path = resolve(root, given);
  try {
    if (!isInside(root, path)) return undefined;
    const stats = (operation === 'lstat' ? lstatSync : statSync)(path);
    if (operation.endsWith('stat')) return { kind: kindOf(stats), size: stats.isFile() ? stats.size : 0 };
    if (operation === 'real') return { path: fileOf(realpathSync(root), realpathSync(path)) };
    if (operation === 'folder') {
      const entries = readdirSync(path, { withFileTypes: true }).map((entry) => [entry.name, kindOf(entry)]);
      return { entries: entries.sort() };
    }
    // Reading a pipe or a device could block for good.
    if (!stats.isFile()) return { error: 'EISDIR' };
    return stats.size > mostBytes ? { tooBig: true } : storeBytes(readFileSync(path));
  } catch (error) {
    return { error: errorCode(error) ?? 'EIO' };
  }
}

export async function fetchAnswer({ url, ...init }: HttpRequest, mostBytes: number): Promise<Value> {
  try {
    const response = await fetch(url, { ...(init as RequestInit), signal: AbortSignal.timeout(FETCH_TIMEOUT_MS) });
    const chunks: Uint8Array[] = [];
    let size = 0;
    for await (const chunk of response.body ?? []) {
      size += chunk.length;
      if (size > mostBytes) return { tooBig: true };
      chunks.push(chunk);
    }
    const { status, statusText, redirected } = response;
    const kept = [...response.headers].filter(([name]) => !TRANSFER_HEADERS.test(name) && !WITHHELD_HEADERS.test(name));
    const withheld = [...new Set(response.headers.keys())].filter((name) => WITHHELD_HEADERS.test(name));
    const about = { status, statusText, url: response.url, redirected, headers: Object.fromEntries(kept), withheld };
    return { ...about, ...storeBytes(Buffer.concat(chunks)) };
  } catch (error) {
    if ((error as Error).name === 'TimeoutError') return { timedOut: FETCH_TIMEOUT_MS };
    const cause = ((error as Error).cause ?? error) as Error;
    const code = errorCode(cause);
    return { error: errorMessage(cause), name: cause.name, ...(code && { code }) };
  }
}
