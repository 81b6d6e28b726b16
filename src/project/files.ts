import { type Dirent, existsSync, readdirSync } from 'node:fs';
import { join, posix } from 'node:path';
import type { Ignore } from 'ignore';
import { getOrCreate } from '../collections.js';
import type { Settings } from '../options.js';
import { isSourceFile } from '../source/paths.js';
import { IgnoreRules, ignore } from './ignore-rules.js';

/** Files that hold scripts which jinsta can't compile. */
const FOREIGN = /\.(vue|svelte|astro|marko|coffee)$/;
/** How many folders `anywhere` looks into. */
const MOST_SEARCHED = 300;

export const isForeignFile = (file: string): boolean => FOREIGN.test(file);

/** Knows which files belong to the project. Make a new one when a .gitignore or the settings change. */
export class ProjectFiles {
  readonly gitRules: IgnoreRules;
  private readonly skipped = new Map<string, boolean>();
  private readonly included: Ignore | undefined;
  private readonly excluded: Ignore | undefined;

  constructor(
    readonly root: string,
    { include, exclude }: Pick<Settings, 'include' | 'exclude'>,
  ) {
    this.gitRules = new IgnoreRules(root);
    this.included = include.length > 0 ? ignore()().add(include) : undefined;
    this.excluded = exclude.length > 0 ? ignore()().add(exclude) : undefined;
  }

  /** A folder with a calls.jin of its own is another project. */
  skipsFolder(folder: string): boolean {
    if (folder === '.' || folder === '') return false;
    return getOrCreate(this.skipped, folder, () => {
      const name = posix.basename(folder);
      if (name.startsWith('.') || name === 'node_modules' || this.skipsFolder(posix.dirname(folder))) return true;
      return this.ignores(folder, '/') || existsSync(join(this.root, folder, 'calls.jin'));
    });
  }

  /** `orForeign` takes in the files that a probe may stand in though it can't run there. */
  has(file: string, orForeign = false): boolean {
    if (!(isSourceFile(file) || (orForeign && isForeignFile(file))) || this.skipsFolder(posix.dirname(file)))
      return false;
    return !this.ignores(file, '') && (this.included?.ignores(file) ?? true);
  }

  list(orForeign = false, folder = '.', found: string[] = []): string[] {
    for (const entry of this.entries(folder)) {
      const file = folder === '.' ? entry.name : `${folder}/${entry.name}`;
      if (entry.isDirectory()) {
        if (!this.skipsFolder(file)) this.list(orForeign, file, found);
      } else if (entry.isFile() && this.has(file, orForeign)) found.push(file);
    }
    return found;
  }

  /** The files that pass `test`, in skipped folders too. Those nearest the root come first, and a large tree is not searched whole. */
  anywhere(test: (file: string) => boolean): string[] {
    const [folders, found]: [string[], string[]] = [['.'], []];
    for (const folder of folders) {
      for (const entry of this.entries(folder)) {
        const file = posix.join(folder, entry.name);
        const isWorthALook = folders.length < MOST_SEARCHED && !['node_modules', '.git'].includes(entry.name);
        if (entry.isDirectory() && isWorthALook) folders.push(file);
        if (entry.isFile() && test(file)) found.push(file);
      }
    }
    return found;
  }

  private entries(folder: string): Dirent[] {
    try {
      return readdirSync(join(this.root, folder), { withFileTypes: true });
    } catch {
      // The folder vanished, or isn't ours to read. A saved call in it is still tried, and reported.
      return [];
    }
  }

  private ignores(file: string, suffix: '' | '/'): boolean {
    return this.excluded?.ignores(file + suffix) || this.gitRules.ignores(file + suffix);
  }
}
