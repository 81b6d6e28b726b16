import { posix } from 'node:path';
import { getOrCreate } from '../../collections.js';
import { JinstaError } from '../../problem.js';
import { askGit } from '../../project/git.js';
import { SETTINGS_NAME } from '../../project/read-settings.js';
import type { ModuleInfo } from '../../protocol/compiled.js';
import { isPackageFile, isSourceFile, stemOf } from '../../source/paths.js';
import { STORE_NAME } from '../../store/records.js';
import type { Project } from '../project.js';
import { findProbes } from './find-probes.js';

const CONFIGURATION = /(^|\/)(package(-lock)?\.json|yarn\.lock|pnpm-lock\.yaml|bun\.lockb?|[jt]sconfig[^/]*\.json)$/;

/** Whether a change to this file can change any call's result. */
export function isConfiguration(file: string): boolean {
  return file === SETTINGS_NAME || CONFIGURATION.test(file);
}

function git(root: string, args: string[], failure: string): string {
  const reply = askGit(root, args);
  if ('failure' in reply) throw new JinstaError(`--changed: ${failure} (${reply.failure}).`);
  return String(reply.output);
}

/** What differs from where the branch left `ref`, uncommitted and untracked files included. */
function changedFiles(root: string, ref: string): { files: Set<string>; records: Set<string> } {
  if (ref.startsWith('-')) throw new JinstaError(`--changed: ${ref} is no git ref.`);
  const base = git(
    root,
    ['merge-base', ref, 'HEAD'],
    `git can't compare with ${ref}. It must be a fetched commit of this repository`,
  ).trim();
  const diff = git(root, ['diff', '--name-only', '--no-renames', '--relative', '-z', base, '--'], 'git diff failed');
  const untracked = git(root, ['ls-files', '--others', '--exclude-standard', '-z'], 'git ls-files failed').split('\0');
  const patch = git(
    root,
    ['diff', '--no-ext-diff', '--no-color', '--text', '--unified=0', base, '--', STORE_NAME],
    'git diff failed',
  );
  const records = [...patch.matchAll(/^\+\{"file":("(?:[^"\\]|\\.)*")/gm)].map(([, file]) =>
    JSON.parse(file as string),
  );
  return {
    files: new Set([...diff.split('\0'), ...untracked].filter(Boolean)),
    records: new Set(untracked.includes(STORE_NAME) ? ['*'] : records),
  };
}

/** The static import graph, for telling which files a change can reach without running anything. */
class ImportGraph {
  /** A file that came or went may have changed which file an import means. */
  private readonly stems: Set<string>;
  private readonly edges = new Map<string, string[] | 'anything'>();

  constructor(
    private readonly project: Project,
    private readonly changed: Set<string>,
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
    const info: ModuleInfo | undefined =
      isSourceFile(file) && !isPackageFile(file) ? this.project.sources.info(file) : undefined;
    if (!info) return [];
    if (info.openEnded && this.changed.size > 0) return 'anything';
    const scripts = (info.undeclared ?? []).filter((name) => !(name in globalThis));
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

/** Tells whether a file's calls, cases or probes can be affected by what changed since `ref`. */
export function affectedSince(project: Project, ref: string): (file: string) => boolean {
  const { files, records } = changedFiles(project.root, ref);
  if (records.has('*') || [...files].some(isConfiguration)) return () => true;
  const { store } = project.workingStore;
  const graph = new ImportGraph(project, files);
  const known = new Map<string, boolean>();
  return (file) =>
    getOrCreate(known, file, () => {
      const { cases } = store.group(file);
      const sources = [...cases, ...findProbes(project.root, [file]).probes].map(({ source }) => source);
      const named = sources.flatMap(({ imports, code }) => [
        ...`${imports} ${code}`.matchAll(/(?:from|require\(|import\()\s*["']([^"']+)["']/g),
      ]);
      const called = cases.flatMap(({ id }) => store.callsVia(id)).map((call) => call.file);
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
