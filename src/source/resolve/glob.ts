import { posix } from 'node:path';
import { lazy } from '../../installation.js';
import { VIRTUAL_ROOT } from '../../protocol/compiled.js';
import { specifierFor } from '../../protocol/specifiers.js';
import { fileOf, isOutside } from '../paths.js';
import type { Sources } from '../sources.js';

const tinyglobby = lazy<typeof import('tinyglobby')>('tinyglobby');

/** The keys of what `import.meta.glob` gives: relative to the importer where each pattern is, and else from the root. */
export function globImports({ root, resolver }: Sources, from: string, patterns: string[]): string[] {
  const { globSync, escapePath } = tinyglobby();
  const fromRoot = (given: string): string => {
    if (given.startsWith('!')) return `!${fromRoot(given.slice(1))}`;
    if (given.startsWith('.')) return posix.join(escapePath(posix.dirname(from)), given);
    if (given.startsWith('**')) return given;
    return fileOf(root, resolver.located(given.startsWith('/') ? VIRTUAL_ROOT + given : given));
  };
  const inside = patterns.map(fromRoot).filter((pattern) => !isOutside(pattern));
  const files = globSync(inside, { cwd: root, ignore: ['**/node_modules/**'], expandDirectories: false });
  const isRelative = patterns.every((pattern) => /^[.!]/.test(pattern));
  return files
    .filter((file) => file !== from)
    .sort()
    .map((file) => (isRelative ? specifierFor(file, from) : `/${file}`));
}
