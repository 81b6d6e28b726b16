// Finds the files that outside code imports. Where package.json names a library's entries, those are the only ones, and
// its other files are internal.

import { posix } from 'node:path';
import { getOrCreate } from '../../collections.js';
import { isTestFile } from '../../project/test-files.js';
import { withoutExtension } from '../../source/paths.js';
import type { Outlines } from './outline.js';

const BUILD_FOLDERS = /^((dist|lib|build|out|output|distribution|esm|cjs|es|types|node|commonjs|umd)\/)+/;
const SOURCE_FOLDERS = ['src/', 'source/', 'lib/', ''];

/** An `exports` entry that opens every file doesn't tell which files are public, and is ignored. */
const ANY_FILE = './*';

interface Manifest {
  main?: unknown;
  module?: unknown;
  exports?: unknown;
}

function pathsIn(value: unknown): string[] {
  if (typeof value === 'string') return /\.(json|css|d\.[cm]?ts)$/.test(value) ? [] : [posix.normalize(value)];
  return typeof value === 'object' && value !== null ? Object.values(value).flatMap(pathsIn) : [];
}

function matcher(stem: string): RegExp {
  const parts = stem.split('*').map((part) => part.replace(/[^\w/]/g, '\\$&'));
  return new RegExp(`^${parts.join('.*')}(/index)?$`);
}

export class Entries {
  private readonly byPackage = new Map<string, Set<string> | undefined>();
  private readonly packages = new Map<string, string | undefined>();

  constructor(
    private readonly outlines: Outlines,
    private readonly files: string[],
  ) {}

  /** Whether the file's package.json names it as an entry. */
  isNamed(file: string): boolean {
    return !!this.namedBy(this.packageOf(posix.dirname(file)))?.has(file);
  }

  has(file: string): boolean {
    if (isTestFile(file) || file === this.outlines.project.settings.setup) return false;
    return this.namedBy(this.packageOf(posix.dirname(file)))?.has(file) ?? true;
  }

  private packageOf(folder: string): string | undefined {
    return getOrCreate(this.packages, folder, () => {
      if (this.outlines.text(posix.join(folder, 'package.json')) !== undefined) return folder;
      return folder === '.' || folder.endsWith('..') ? undefined : this.packageOf(posix.dirname(folder));
    });
  }

  /**
   * The package's entry files. Gives `undefined` unless the source of every entry is found, since changes behind an
   * overlooked entry would never be compared.
   */
  private namedBy(folder: string | undefined): Set<string> | undefined {
    if (folder === undefined) return undefined;
    return getOrCreate(this.byPackage, folder, () => {
      const { main, module, exports } = this.manifestIn(folder);
      const groups =
        exports && typeof exports === 'object' && Object.keys(exports)[0]?.startsWith('.')
          ? Object.values(exports).filter((target) => target !== ANY_FILE)
          : [[exports, main, module]];
      const found = groups
        .map(pathsIn)
        .filter((paths) => paths.length > 0)
        .map((paths) => paths.flatMap((path) => this.sourcesOf(folder, path)));
      const isLibrary =
        found.length > 0 &&
        found.every((files) => files.length > 0) &&
        found.flat().some((file) => this.offersFunctions(file));
      return isLibrary ? new Set(found.flat()) : undefined;
    });
  }

  /**
   * Tells a library's entry from an application's `main`, which starts a server and exports nothing or only the app.
   */
  private offersFunctions(file: string): boolean {
    const text = this.outlines.text(file) ?? '';
    return (
      /\bexports?\b/.test(text) &&
      !/\.listen\(|\bexpress\(\)|\bcreateServer\(|\bnew (Hono|Koa)\b/.test(text.replace(/\/\*.*?\*\/|\/\/[^\n]*/gs, ''))
    );
  }

  private manifestIn(folder: string): Manifest {
    try {
      return Object(JSON.parse(this.outlines.text(posix.join(folder, 'package.json')) ?? ''));
    } catch {
      return {};
    }
  }

  /** An entry is often built: `dist/esm/index.js` from `src/index.ts`. */
  private sourcesOf(folder: string, path: string): string[] {
    const stem = withoutExtension(path).replace(/\/$/, '');
    const unbuilt = stem.replace(BUILD_FOLDERS, '').replace(/\.(esm|cjs|es|min|umd|modern|module)$/, '');
    for (const candidate of [stem, ...SOURCE_FOLDERS.map((source) => source + unbuilt)]) {
      const pattern = matcher(posix.join(folder, candidate));
      const found = this.files.filter((file) => pattern.test(withoutExtension(file)));
      if (found.length > 0) return found;
    }
    return [];
  }
}
