import { existsSync } from 'node:fs';
import { join, posix } from 'node:path';
import { getOrCreate } from '../../collections.js';
import { findProbes } from '../../project/find-probes.js';
import { SETTINGS_NAME } from '../../project/read-settings.js';
import { isPackageFile } from '../../protocol/compiled.js';
import { componentKindOf } from '../../protocol/components.js';
import { pathsRead } from '../../protocol/guest.js';
import { isOutside, isSourceFile, isWithin, stemOf } from '../../source/paths.js';
import { pageOf } from '../../source/resolve/pages.js';
import { STORE_NAME } from '../../store/records.js';
import type { Project } from '../project.js';
import { changesSince } from './git-changes.js';

export const CONFIGURATION_NAMES = [
  'package.json',
  'package-lock.json',
  'npm-shrinkwrap.json',
  'yarn.lock',
  'pnpm-lock.yaml',
  'bun.lock',
  'bun.lockb',
  'tsconfig.json',
  'jsconfig.json',
];

/** What each package manager writes into node_modules when it has installed. */
export const INSTALL_MARKS = ['.package-lock.json', '.modules.yaml', '.yarn-state.yml', '.yarn-integrity'];

/** Whether a change to this file can change any call's result. */
export function isConfiguration(file: string): boolean {
  return (
    file === SETTINGS_NAME ||
    // Package managers apply these to what they install.
    file.endsWith('.patch') ||
    INSTALL_MARKS.includes(posix.basename(file)) ||
    CONFIGURATION_NAMES.includes(posix.basename(file)) ||
    /(^|\/)[jt]sconfig[^/]*\.json$/.test(file)
  );
}

/** The static import graph, for telling which files a change can reach without running anything. */
class ImportGraph {
  /** A file that came or went may have changed which file an import means. */
  private readonly stems: Set<string>;
  private readonly edges = new Map<string, string[] | 'anything'>();

  constructor(
    private readonly project: Project,
    private readonly changed: Set<string>,
    private readonly tracked: Set<string>,
  ) {
    this.stems = new Set([...changed].map(stemOf));
  }

  reachesChange(file: string, moreRequests: string[]): boolean {
    const seen = new Set([file, ...this.resolve(file, moreRequests)]);
    for (const each of seen) {
      const next = getOrCreate(this.edges, each, () => this.edgesOf(each));
      if (this.stems.has(stemOf(each)) || next === 'anything') return true;
      for (const dependency of next) seen.add(dependency);
    }
    return false;
  }

  private edgesOf(file: string): string[] | 'anything' {
    if (isPackageFile(file)) return [];
    // Build output, a file in a submodule, or one outside the repository.
    if (!this.tracked.has(file) && existsSync(join(this.project.root, file))) return 'anything';
    // The imports of a package beside the project are not followed.
    if (isOutside(file)) return [...this.changed].some(isOutside) ? 'anything' : [];
    // Only its own compiler knows what a component imports.
    if (componentKindOf(file) && this.changed.size > 0) return 'anything';
    const info = isSourceFile(file) ? this.project.sources.info(file) : undefined;
    if (!info) return [];
    const { configuration, brokenConfiguration } = this.project.sources.resolver;
    if (brokenConfiguration.size > 0 || [...configuration].some((each) => this.changed.has(each))) return 'anything';
    if (info.openEnded && this.changed.size > 0) return 'anything';
    const scripts = (info.undeclared ?? []).filter((name) => !(name in globalThis));
    const onPage = info.undeclared ? pageOf(this.project.root, file) : undefined;
    if (onPage && [onPage.page, ...onPage.earlier].some((each) => this.changed.has(each))) return 'anything';
    const lost =
      scripts.some((name) => this.project.index.declaring(name).length === 0) && [...this.changed].some(isSourceFile);
    return lost
      ? 'anything'
      : [...this.resolve(file, info.requests), ...scripts.flatMap((name) => this.project.index.declaring(name))];
  }

  private resolve(from: string, specifiers: string[]): string[] {
    const stem = (path: string): string => posix.basename(stemOf(path));
    return specifiers.flatMap((specifier) => {
      const found = (['import', 'require'] as const).map((how) =>
        this.project.sources.resolver.resolve(from, specifier, how),
      );
      // An import that leads nowhere may have led to a file that the change deleted.
      if (found[0]?.kind === 'unresolved') return [...this.changed].filter((file) => stem(file) === stem(specifier));
      return found.flatMap((each) => ('file' in each ? [each.file] : []));
    });
  }
}

/** A template may have come to include others since the case was saved, so any file that is no source file counts. */
function mayRead(paths: string[], changed: Set<string>): boolean {
  const counts = (file: string): boolean =>
    !isSourceFile(file) || paths.some((path) => path === '.' || isWithin(file, path));
  return paths.length > 0 && [...changed].some((file) => file !== STORE_NAME && counts(file));
}

/** Tells whether a file's calls, cases or probes can be affected by what changed since `ref`. */
export function affectedSince(project: Project, ref: string): (file: string) => boolean {
  const changes = changesSince(project.root, ref);
  if (changes === 'anything' || [...changes.files].some(isConfiguration)) return () => true;
  const { files, records, tracked } = changes;
  const { store } = project.workingStore;
  const graph = new ImportGraph(project, files, tracked);
  const { setup } = project.settings;
  if (setup && graph.reachesChange(setup, [])) return () => true;
  const known = new Map<string, boolean>();
  return (file) =>
    getOrCreate(known, file, () => {
      const { cases } = store.group(file);
      if (
        cases.some(({ record }) =>
          mayRead([...pathsRead(record.answers ?? {}), ...(record.written?.outside?.reads ?? [])], files),
        )
      )
        return true;
      const sources = [...cases, ...findProbes(project.root, [file]).probes].map(({ source }) => source);
      const named = sources.flatMap(({ imports, code }) => [
        ...`${imports} ${code}`.matchAll(/(?:from|require\(|import\(?|module\()\s*["']([^"']+)["']/g),
      ]);
      const called = cases.flatMap(({ id }) => store.callsVia(id)).map((call) => call.file);
      const entries = new Set(store.group(file).calls.flatMap(({ entryFile }) => entryFile ?? []));
      if ([...entries].some((entry) => graph.reachesChange(entry, []))) return true;
      const edited = [file, ...called].some((each) => records.has(each) || files.has(each));
      return (
        edited ||
        graph.reachesChange(
          file,
          named.map(([, specifier]) => specifier as string),
        )
      );
    });
}
