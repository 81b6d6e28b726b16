import { getOrCreate } from '../../collections.js';
import { type How, isPackageFile, type ModuleInfo } from '../../protocol/compiled.js';
import type { HostCache } from '../runtime/host-cache.js';

/**
 * The packages' files that a case loads before any code of the project's can run, in that order, each with the names that it takes from it.
 * Loading these ahead of
 * the case changes nothing. `roots` are the modules that it loads, one after the other.
 */
export function leadingPackages(
  hostCache: HostCache,
  roots: { file: string; info?: ModuleInfo }[],
): Map<string, string[]> {
  const [packages, seen] = [new Map<string, string[]>(), new Set<string>()];
  const followImport = (from: string, specifier: string, how: How, names: string[] = []): boolean => {
    const found = hostCache.resolve(from, specifier, how);
    if (found.kind !== 'code') return found.kind !== 'component';
    if (found.query) return false;
    if (!isPackageFile(found.file)) return seen.has(found.file) || follow(found);
    getOrCreate(packages, found.file, () => []).push(...names);
    return true;
  };
  /** Tells whether the module has loaded without running any code. */
  const follow = ({ file, info: given }: { file: string; info?: ModuleInfo }): boolean => {
    seen.add(file);
    const loaded = given ? undefined : hostCache.load(file, false);
    const { linkage, requiresFirst = [], onlyDeclares } = (loaded?.state === 'compiled' ? loaded.info : given) ?? {};
    return (
      (linkage?.imports ?? []).every(({ specifier, names }) => followImport(file, specifier, 'import', names)) &&
      requiresFirst.every((specifier) => followImport(file, specifier, 'require')) &&
      !!onlyDeclares
    );
  };
  roots.every(follow);
  return packages;
}
