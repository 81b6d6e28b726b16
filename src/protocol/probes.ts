// The probes that stand in a project's files.

import type { Problem } from '../problem.js';
import type { CaseSource } from './compiled.js';

export interface Probe {
  mode: 'test' | 'save';
  /** As written: `$test`, `$save_big`. */
  identifier: string;
  line: number;
  source: CaseSource;
}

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

export function joinFound(parts: FoundProbes[]): FoundProbes {
  return {
    probes: parts.flatMap(({ probes }) => probes),
    problems: parts.flatMap(({ problems }) => problems),
    hints: parts.flatMap(({ hints }) => hints),
  };
}
