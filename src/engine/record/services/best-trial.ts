// Finds the plainest way to play some takes in which most of them repeat.

import type { Miss, Rehearsal, Trial } from './rehearsal.js';
import type { Script, Take } from './script.js';

/** How many takes a case may have, together with the earlier ones that they need. */
export const MOST_WITH_EARLIER = 200;

const levelsOf = (take: Take): number => (take.fuller ? 1 + levelsOf(take.fuller) : 0);
const fuller = (take: Take, level: number): Take => (level > 0 && take.fuller ? fuller(take.fuller, level - 1) : take);

function mayHangOnDetails(miss: Miss | undefined): boolean {
  if (!miss) return false;
  if ('fault' in miss) return miss.fault.kind === 'threw';
  return 'departure' in miss || miss.is === 'different';
}

/**
 * Tries each script. Takes that don't repeat are then tried with more of their headers, and then after the earlier
 * takes of `all`, which may have left state in the program's memory.
 */
export async function bestTrial(
  rehearsal: Rehearsal,
  scripts: Script[],
  wanted: Take[],
  all: Take[],
): Promise<Trial | undefined> {
  const ids = new Set(wanted.map(({ id }) => id));
  const score = (trial: Trial | undefined): number => trial?.repeated.filter(({ id }) => ids.has(id)).length ?? 0;
  let best: Trial | undefined;
  const consider = async (script: Script, takes: Take[]): Promise<void> => {
    const trial = score(best) < wanted.length ? await rehearsal.try(script, takes) : undefined;
    if (!best || score(trial) > score(best)) best = trial;
  };
  for (const script of scripts) await consider(script, wanted);
  if (!best) return undefined;

  // The form with all headers is tried first. It seldom helps, and then the forms with fewer need not be tried.
  const plain = best;
  const missed = wanted.filter((take) => mayHangOnDetails(plain.misses.get(take)));
  const inForm = (level: number): Take[] => wanted.map((take) => (missed.includes(take) ? fuller(take, level) : take));
  let level = 0;
  for (let next = Math.max(0, ...missed.map(levelsOf)); next > 0; next--) {
    const trial = await rehearsal.try(plain.script, inForm(next));
    if (!trial || score(trial) <= score(plain) || score(trial) < score(best)) break;
    [best, level] = [trial, next];
  }

  const earlier = all.filter(({ id }) => id < (wanted.at(-1)?.id ?? 0) && !ids.has(id));
  const changing = earlier.filter(({ mayChange }) => mayChange);
  for (const more of changing.length < earlier.length ? [changing, earlier] : [earlier]) {
    const before = more.slice(0, MOST_WITH_EARLIER - wanted.length).map((take) => fuller(take, level));
    const together = [...before, ...inForm(level)].sort((a, b) => a.id - b.id);
    if (more.length > 0) await consider(best.script, together);
  }
  return best;
}
