import { JinstaError } from '../problem.js';
import { CONFLICT_MARKER, isHeader, parseRecord } from './parse.js';
import { type Saved, SavedCall, SavedCase, STORE_NAME } from './records.js';

type Section = 'outside' | 'ours' | 'base' | 'theirs';

const NEXT: Record<string, [from: Section[], to: Section]> = {
  '<': [['outside'], 'ours'],
  '|': [['ours'], 'base'],
  '=': [['ours', 'base'], 'theirs'],
  '>': [['theirs'], 'outside'],
};

/**
 * The records of a calls.jin with git's conflict markers, in any style; `undefined` for a file without markers.
 * Those of both sides are kept, except one that a side forgot or replaced and the other side merely left alone.
 * That takes the common ancestor, which the markers may show, and `ancestor` gives otherwise.
 */
export function parseConflict(text: string, ancestor = ''): Saved[] | undefined {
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
  const withdrawals = new Set<string>();
  for (const line of [...lines.base, ...ancestor.split('\n').map((each) => each.trim())]) {
    const withdrawn = lines.ours.has(line) !== lines.theirs.has(line) && !lines.outside.has(line);
    if (withdrawn) withdrawals.add(line);
  }
  const kept = [...records.values()].filter(({ line }) => !withdrawals.has(line));
  // One side may have added a call to a case that the other side dropped.
  const needed = new Set(kept.map((saved) => (saved instanceof SavedCall ? saved.via : undefined)));
  for (const saved of kept) if (saved instanceof SavedCase) needed.delete(saved.id);
  return [...kept, ...[...records.values()].filter((saved) => saved instanceof SavedCase && needed.has(saved.id))];
}
