import { createHash } from 'node:crypto';
import { mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import type { CompiledModule } from './compiled.js';

/** Set by the build to a hash of the compiler's source and of its dependencies' versions. */
declare const COMPILER_VERSION: string | undefined;

const STALE_AFTER_MS = 14 * 24 * 3600 * 1000;

function digest(text: string): string {
  return createHash('sha1').update(text).digest('base64url');
}

/** Where compiled code is kept between runs, outside the work tree. `undefined` when it is turned off. */
export function cacheHome(env: NodeJS.ProcessEnv = process.env): string | undefined {
  if (env.JINSTA_CACHE_DIR !== undefined) return env.JINSTA_CACHE_DIR || undefined;
  const usual = process.platform === 'darwin' ? 'Library/Caches' : '.cache';
  try {
    return join(env.XDG_CACHE_HOME || env.LOCALAPPDATA || join(homedir(), usual), 'jinsta');
  } catch {
    return undefined;
  }
}

/**
 * One entry for each of a project's files. An entry starts with a hash of what it was made from and of itself,
 * so one that is outdated, cut short or changed is just a miss.
 */
export class CompileCache {
  private readonly folder: string;
  private readonly unwritten = new Map<string, () => string>();

  constructor(
    private readonly home: string,
    root: string,
  ) {
    this.folder = join(home, digest(root));
  }

  get(file: string, input: string): CompiledModule | undefined {
    try {
      const entry = readFileSync(join(this.folder, digest(file)), 'utf8');
      const [sealEnd, infoEnd] = [entry.indexOf('\n'), entry.indexOf('\n', entry.indexOf('\n') + 1)];
      if (entry.slice(0, sealEnd) !== seal(input, entry.slice(sealEnd + 1))) return undefined;
      return { info: JSON.parse(entry.slice(sealEnd + 1, infoEnd)), code: entry.slice(infoEnd + 1) };
    } catch {
      return undefined;
    }
  }

  set(file: string, input: string, { info, code }: CompiledModule): void {
    this.unwritten.set(file, () => {
      const content = `${JSON.stringify(info)}\n${code}`;
      return `${seal(input, content)}\n${content}`;
    });
  }

  /** Writing waits for this call, so that it delays no verdict. */
  flush(): void {
    if (this.unwritten.size === 0) return;
    try {
      if (mkdirSync(this.folder, { recursive: true, mode: 0o700 })) this.sweep();
      for (const [file, entry] of this.unwritten) writeFileSync(join(this.folder, digest(file)), entry());
    } catch {
      // Without a cache, runs are only slower.
    }
    this.unwritten.clear();
  }

  private sweep(): void {
    for (const name of readdirSync(this.home).filter((each) => /^[\w-]{27}$/.test(each))) {
      const folder = join(this.home, name);
      if (Date.now() - statSync(folder).mtimeMs > STALE_AFTER_MS) rmSync(folder, { recursive: true, force: true });
    }
  }
}

function seal(input: string, content: string): string {
  return digest(`${typeof COMPILER_VERSION === 'string' ? COMPILER_VERSION : ''}\n${input}\n${content}`);
}
