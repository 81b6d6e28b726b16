import { join } from 'node:path';
import type { Problem } from '../../problem.js';
import { mayHoldProbe, type Probe, scanProbes } from '../../source/probes.js';
import { sourceProblem } from '../../source/sources.js';
import { readText } from '../../source/text.js';

export interface FileProbe extends Probe {
  file: string;
  /** Whether its file has more in it than probes and imports. */
  besideOtherCode: boolean;
}

export interface FoundProbes {
  probes: FileProbe[];
  /** For files that may hold a probe and can't be read or parsed. */
  problems: Problem[];
  hints: string[];
}

export function findProbes(root: string, files: Iterable<string>): FoundProbes {
  const found: FoundProbes = { probes: [], problems: [], hints: [] };
  for (const file of files) {
    try {
      const source = readText(join(root, file));
      if (source === undefined || !mayHoldProbe(source)) continue;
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
