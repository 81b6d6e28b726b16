import { homedir } from 'node:os';
import { join, resolve } from 'node:path';

/** Where compiled code is kept between runs, outside the work tree. `undefined` when it is turned off. */
export function cacheHome(): string | undefined {
  const { JINSTA_CACHE_DIR, XDG_CACHE_HOME, LOCALAPPDATA } = process.env;
  if (JINSTA_CACHE_DIR === '') return undefined;
  const usual = process.platform === 'darwin' ? 'Library/Caches' : '.cache';
  try {
    return resolve(JINSTA_CACHE_DIR ?? join(XDG_CACHE_HOME || LOCALAPPDATA || join(homedir(), usual), 'jinsta'));
  } catch {
    return undefined;
  }
}
