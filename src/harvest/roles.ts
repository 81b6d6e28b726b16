import { realpathSync } from 'node:fs';
import { isAbsolute, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { HarvestOrder, LiveFile } from '../protocol/harvest.js';
import { fileOf, isOutside, isSourceFile, stemOf } from '../source/paths.js';
import { sourcesOf } from './source-maps.js';

/** Packages, and what package managers and other tools keep in the project. */
const NOT_THE_PROJECTS = /(^|\/)(node_modules\/|\.[^/]+(\/|\.c?js$))/;
/** A larger file that is no source is a bundle or data, and no test. */
const LARGEST_CALLER = 512 * 1024;

// A test may mock it later.
const realPath = realpathSync.native;

export function pathAt(location: unknown): string | undefined {
  if (typeof location !== 'string') return undefined;
  const path = location.startsWith('file:') ? fileURLToPath(location) : location.replace(/\?.*/, '');
  return isAbsolute(path) ? path : undefined;
}

/** Tells what each file that Node loads is to the recording. */
export class Roles {
  private readonly sources: Set<string>;

  /** `script` gives the path that Node was started on, as it was typed. */
  constructor(
    private readonly order: HarvestOrder,
    private readonly script: () => string | undefined,
  ) {
    this.sources = new Set(order.files);
  }

  /** A cheap first look, which needs no code. */
  mayHaveRole(path: string): boolean {
    const file = fileOf(this.order.root, path);
    return this.sources.has(file) || (isSourceFile(file) && !isOutside(file) && !NOT_THE_PROJECTS.test(file));
  }

  of(path: string, code: string): Pick<LiveFile, 'file' | 'role'> | undefined {
    if (!this.mayHaveRole(path)) return undefined;
    const own = fileOf(this.order.root, path);
    // A bundle's entry comes last among its sources.
    const built = sourcesOf(path, code)
      .map((source) => fileOf(this.order.root, source))
      .findLast((source) => source !== own && this.sources.has(source));
    const file = built ?? own;
    if (this.sources.has(file)) return { file, role: this.isScript(own) ? 'script' : 'source' };
    return code.length > LARGEST_CALLER ? undefined : { file, role: 'caller' };
  }

  private isScript(file: string): boolean {
    const typed = this.script();
    if (!typed) return false;
    try {
      return stemOf(fileOf(this.order.root, realPath(resolve(typed)))) === stemOf(file);
    } catch {
      // It was typed without its extension.
      return stemOf(fileOf(this.order.root, resolve(typed))) === stemOf(file);
    }
  }
}
