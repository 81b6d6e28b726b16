import type { Way } from '../../protocol/harvest.js';
import type { Project } from '../project.js';

/** Picks, of the ways to an export, the one that its caller is likeliest to have taken. */
export function wayChooser({ sources }: Project, callers: Iterable<string>): (ways: Way[]) => Way {
  const filesBehind = (from: string, specifiers: string[]): string[] =>
    specifiers.flatMap((specifier) => sources.resolver.codeFile(from, specifier) ?? []);
  const imported = new Set([...callers].flatMap((file) => filesBehind(file, sources.info(file)?.requests ?? [])));
  const entries = new Set(filesBehind('package.json', ['./', './src/']));
  const distance = ({ file, path }: Way): number =>
    (imported.has(file) ? 0 : 100) + (entries.has(file) ? 0 : 10) + path.length + (path.includes('prototype') ? 5 : 0);
  // Of equal ways the first is through the file that loaded first, which is nearer to the caller.
  return (ways) => ways.reduce((best, way) => (distance(way) < distance(best) ? way : best));
}
