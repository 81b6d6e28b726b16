// Tells a package's own exports from the helpers that its files share. In doubt, an export is the package's.

import { join, posix } from 'node:path';
import { getOrCreate } from '../../collections.js';
import { passedOnIn } from '../../source/analyse/passed-on.js';
import type { Sources } from '../../source/sources.js';
import { languagesOf, parse } from '../../source/syntax/parse.js';
import { readText } from '../../source/text.js';

/** By file, the names that an entry leads to. */
type Reach = Map<string, Set<string> | 'all'>;

const NO_CODE = /\.(json|css|d\.[cm]?ts)$/;
const BUILD_FOLDER = /^(\.\/)?(dist|build|lib|out)\/((esm?|cjs)\/)?(.*)\.[cm]?js$/;

function textsIn(value: unknown): string[] {
  if (typeof value === 'string') return [value];
  return typeof value === 'object' && value !== null ? Object.values(value).flatMap(textsIn) : [];
}

export class PackageEntries {
  private readonly reaches = new Map<string, Reach | undefined>();

  constructor(
    private readonly sources: Sources,
    private readonly isSource: (file: string) => boolean,
  ) {}

  leadTo(file: string, name: string): boolean {
    const reach = this.reachIn(posix.dirname(file));
    const names = reach?.get(file);
    // What CommonJS exports as a whole may have any name at the other end.
    return !reach || names === 'all' || (!!names && (names.has(name) || names.has('default') || name === 'default'));
  }

  /** Gives nothing where the folder's package names no entry, or one whose source isn't known. */
  private reachIn(folder: string): Reach | undefined {
    const manifest = readText(join(this.sources.root, folder, 'package.json'));
    if (manifest === undefined) return folder === '.' ? undefined : this.reachIn(posix.dirname(folder));
    return getOrCreate(this.reaches, folder, () => {
      try {
        const { exports, main, module } = JSON.parse(manifest);
        const targets = textsIn([exports, main, module]).filter((target) => !NO_CODE.test(target));
        const entries = targets.flatMap((target) => this.sourceOf(folder, target) ?? []);
        return entries.length > 0 && entries.length === targets.length ? this.reachFrom(entries) : undefined;
      } catch {
        // A file that doesn't parse is reported by the calls that load it.
        return undefined;
      }
    });
  }

  private sourceOf(folder: string, target: string): string | undefined {
    return [target.replace(BUILD_FOLDER, 'src/$5'), target]
      .map((path) => this.sources.resolver.codeFile(posix.join(folder, 'package.json'), `./${path}`))
      .find((file) => file && this.isSource(file));
  }

  private reachFrom(entries: string[]): Reach {
    const reach: Reach = new Map(entries.map((file) => [file, 'all']));
    for (const file of reach.keys()) {
      const { program } = parse(readText(join(this.sources.root, file)) ?? '', languagesOf(file));
      for (const { specifier, name } of passedOnIn(program)) {
        const target = this.sources.resolver.codeFile(file, specifier);
        if (!target || !this.isSource(target)) continue;
        const names = reach.get(target) ?? new Set<string>();
        reach.set(target, names === 'all' || name === undefined ? 'all' : names.add(name));
      }
    }
    return reach;
  }
}
