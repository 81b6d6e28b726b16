import { JinstaError } from '../problem.js';
import { CONFLICT_MARKER, isHeader, parseRecord } from './parse.js';
import { type Saved, STORE_NAME } from './records.js';

/** The records of a calls.jin with git's conflict markers, in any of its styles. */
export interface Conflict {
  /** Those outside the markers, and those on either side. */
  records: Saved[];
  /** The lines that the common ancestor had and one side removed or replaced, where the style shows the ancestor. */
  withdrawn: Set<string>;
}

type Section = 'outside' | 'ours' | 'base' | 'theirs';

const NEXT: Record<string, [from: Section[], to: Section]> = {
  '<': [['outside'], 'ours'],
  '|': [['ours'], 'base'],
  '=': [['ours', 'base'], 'theirs'],
  '>': [['theirs'], 'outside'],
};

/** `undefined` for a file without markers. */
export function parseConflict(text: string): Conflict | undefined {
  const lines: Record<Section, Set<string>> = {
    outside: new Set(),
    ours: new Set(),
    base: new Set(),
    theirs: new Set(),
  };
  const records = new Map<string, Saved>();
  let [section, markerLength] = ['outside' as Section, 0];
  for (const [i, given] of text.split('\n').entries()) {
    const line = given.trim();
    const marker = CONFLICT_MARKER.exec(line)?.[1];
    markerLength ||= marker?.length ?? 0;
    // Longer markers belong to a conflict between several ancestors, which git shows inside the base.
    if (marker && marker.length === markerLength) {
      const [from, to] = NEXT[marker[0] as string] as [Section[], Section];
      if (!from.includes(section))
        throw new JinstaError(
          'This conflict marker is out of order. Start again with `git checkout --merge calls.jin`.',
          { file: STORE_NAME, line: i + 1 },
        );
      section = to;
    } else if (!marker && line !== '' && !isHeader(line, i + 1)) {
      lines[section].add(line);
      if (section !== 'base') records.set(line, parseRecord(line, i + 1));
    }
  }
  if (markerLength === 0) return undefined;
  const withdrawn = [...lines.base].filter(
    (line) => lines.ours.has(line) !== lines.theirs.has(line) && !lines.outside.has(line),
  );
  return { records: [...records.values()], withdrawn: new Set(withdrawn) };
}
