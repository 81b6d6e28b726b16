import { existsSync, readdirSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { errorCode, errorMessage } from '../problem.js';
import type { HttpRequest } from '../protocol/guest.js';
import { fileOf, isOutside } from '../source/paths.js';
import type { Value } from '../values/value.js';
import { storeBytes } from './bytes.js';

// The effects that `--allow` lets a probe have for real.

const FETCH_TIMEOUT_MS = 30_000;
/** Cookies are never stored, and the rest differ from one request to the next or describe the transfer. */
const UNSTORED_HEADERS = /^(set-cookie2?|date|connection|keep-alive|transfer-encoding|content-encoding)$/;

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
    const stats = statSync(path);
    if (operation === 'stat')
      return stats.isDirectory() ? { kind: 'folder', size: 0 } : { kind: 'file', size: stats.size };
    if (operation === 'folder') {
      const entries = readdirSync(path, { withFileTypes: true }).map((entry) => [
        entry.name,
        entry.isDirectory() ? 'folder' : 'file',
      ]);
      return { entries: entries.sort() };
    }
    // Reading a pipe or a device could block for good.
    if (!stats.isFile()) return { error: 'EISDIR' };
    return stats.size > mostBytes ? { error: 'EFBIG' } : storeBytes(readFileSync(path));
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
      if (size > mostBytes) return { error: `The response is larger than ${mostBytes} bytes` };
      chunks.push(chunk);
    }
    const { status, statusText, redirected } = response;
    const headers = Object.fromEntries([...response.headers].filter(([name]) => !UNSTORED_HEADERS.test(name)));
    return { status, statusText, url: response.url, redirected, headers, ...storeBytes(Buffer.concat(chunks)) };
  } catch (error) {
    return { error: errorMessage((error as Error).cause ?? error) };
  }
}
