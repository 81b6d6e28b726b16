import { type Dirent, existsSync, readdirSync } from 'node:fs';
import { dirname, join, posix } from 'node:path';
import type { Ignore } from 'ignore';
import { getOrCreate } from '../collections.js';
import { lazy } from '../installation.js';
import type { Settings } from '../options.js';
import { fileOf, isSourceFile } from '../source/paths.js';
import { readText } from '../source/text.js';

const ignore = lazy<typeof import('ignore')>('ignore');

/** One .gitignore, and how to turn a project's file into the path that its rules speak of. */
interface Rules {
  matcher: Ignore;
  relativize: (file: string) => string;
}

function rulesIn(folder: string): Ignore | undefined {
  const text = readText(join(folder, '.gitignore'));
  return text === undefined ? undefined : ignore()({ ignorecase: false }).add(text);
}

/** The .gitignore files between the root and the top of its repository, outermost first. */
function rulesAbove(root: string): Rules[] {
  const found: Rules[] = [];
  for (let folder = root; !existsSync(join(folder, '.git')); ) {
    if (folder === dirname(folder)) return [];
    folder = dirname(folder);
    const [matcher, prefix] = [rulesIn(folder), `${fileOf(folder, root)}/`];
    // A project that is itself ignored, such as a scratch folder, is still the one that the user is in.
    if (matcher && !matcher.ignores(prefix)) found.unshift({ matcher, relativize: (file) => prefix + file });
  }
  return found;
}

/** Knows which files belong to the project. Make a new one when a .gitignore or the settings change. */
export class ProjectFiles {
  private readonly rules = new Map<string, Rules[]>();
  private readonly skipped = new Map<string, boolean>();
  private readonly included: Ignore | undefined;
  private readonly excluded: Ignore | undefined;

  constructor(
    readonly root: string,
    { include, exclude }: Pick<Settings, 'include' | 'exclude'>,
  ) {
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

  has(file: string): boolean {
    if (!isSourceFile(file) || this.skipsFolder(posix.dirname(file))) return false;
    return !this.ignores(file, '') && (this.included?.ignores(file) ?? true);
  }

  list(folder = '.', found: string[] = []): string[] {
    for (const entry of this.entries(folder)) {
      const file = folder === '.' ? entry.name : `${folder}/${entry.name}`;
      if (entry.isDirectory()) {
        if (!this.skipsFolder(file)) this.list(file, found);
      } else if (entry.isFile() && this.has(file)) found.push(file);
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
    if (this.excluded?.ignores(file + suffix)) return true;
    let ignored = false;
    for (const { matcher, relativize } of this.rulesFor(posix.dirname(file))) {
      const result = matcher.test(relativize(file) + suffix);
      ignored = result.ignored || (ignored && !result.unignored);
    }
    return ignored;
  }

  private rulesFor(folder: string): Rules[] {
    return getOrCreate(this.rules, folder, () => {
      const outer = folder === '.' ? rulesAbove(this.root) : this.rulesFor(posix.dirname(folder));
      const matcher = rulesIn(join(this.root, folder));
      const skip = folder === '.' ? 0 : folder.length + 1;
      return matcher ? [...outer, { matcher, relativize: (file) => file.slice(skip) }] : outer;
    });
  }
}
