import { extname, join } from 'node:path';
import type { FoundProbes } from '../protocol/probes.js';
import { mayHoldProbe, scanProbes } from '../source/analyse/probes.js';
import { isSourceFile } from '../source/paths.js';
import { sourceProblem } from '../source/sources.js';
import { lineFinder, readText } from '../source/text.js';
import { isForeignFile, type ProjectFiles } from './files.js';

const PROBE_START = /(?:function|const|let|var)\s+(\$(?:test|save)(?:_\w+)?)\s*[(=]/;

function parses(file: string, source: string): boolean {
  try {
    return !!scanProbes(file, source);
  } catch {
    return false;
  }
}

const isFlow = (source: string): boolean => /^\s*(\/\/|\/?\*+)\s*@flow\b/m.test(source);

function foreignHint(file: string, source: string): string[] {
  const found = PROBE_START.exec(source);
  if (!found) return [];
  const language = isForeignFile(file) ? `a ${extname(file)} file` : 'Flow';
  const wayOn = 'Move the logic into a .js or .ts file that this one imports, and probe it there.';
  return [
    `${file}:${lineFinder(source)(found.index)}: ${found[1]} can't run, since jinsta runs no probe in ${language}. ${wayOn}`,
  ];
}

/** What to tell someone whose project has no saved call and no probe. */
export function firstSteps(files: ProjectFiles): string[] {
  const hidden = files
    .anywhere((file) => isSourceFile(file) && !files.has(file))
    .find((file) => findProbes(files.root, [file]).probes.length > 0);
  if (hidden)
    return [
      `${hidden} has a probe, but is skipped: .gitignore, "include" or "exclude" leaves it out, or it is in a dot-folder or another project.`,
    ];
  return [
    'No saved call and no probe. Try `function $test() { yourFunction(1) }` in a source file, or `jinsta record -- npm test`.',
  ];
}

/** Tells without parsing. A file that can't be read counts, so that `findProbes` gets to say so. */
export function mayHaveProbe(root: string, file: string): boolean {
  try {
    return mayHoldProbe(readText(join(root, file)) ?? '');
  } catch {
    return true;
  }
}

export function findProbes(root: string, files: Iterable<string>): FoundProbes {
  const found: FoundProbes = { probes: [], problems: [], hints: [] };
  for (const file of files) {
    try {
      const source = readText(join(root, file));
      if (source === undefined || !mayHoldProbe(source)) continue;
      if (isForeignFile(file) || (isFlow(source) && !parses(file, source))) {
        found.hints.push(...foreignHint(file, source));
        continue;
      }
      const { probes, nested, scratch } = scanProbes(file, source);
      found.probes.push(
        ...probes.map(({ mode, identifier, line, source }) => ({
          file,
          besideOtherCode: !scratch,
          mode,
          identifier,
          line,
          source,
        })),
      );
      for (const { identifier, line } of nested) {
        found.hints.push(
          `${file}:${line}: ${identifier} is nested, so it is no probe. Move it to the top level of the file.`,
        );
      }
    } catch (error) {
      found.problems.push(sourceProblem(file, error));
    }
  }
  return found;
}
