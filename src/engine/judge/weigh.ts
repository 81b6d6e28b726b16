import { type Call, type CallKind, type Exported, givesNothingBack, outcomeOf } from '../../values/call.js';
import type { Difference } from '../../values/compare.js';
import { inputDifferences, resultDifferences } from '../../values/compare-calls.js';
import { showPath } from '../../values/display.js';
import { isMarkup } from '../../values/value.js';
import type { Rules, Verdict } from './verdict.js';

// The outside decides, and the inside explains.

export type Weight = Pick<Verdict, 'status' | 'inside' | 'change'>;

/** The direct call that an inner call ran under. */
export interface Caller {
  fails: boolean;
  showsNothing: boolean;
}

const MOST_PATHS = 20;

function weightOf(found: Difference[]): Weight {
  if (found.length === 0) return { status: 'same' };
  return found.some(({ inside }) => !inside) ? { status: 'regressed' } : insideOnly(found);
}

function insideOnly(found: Difference[]): Weight {
  return { status: 'inside', inside: [...new Set(found.map(({ path }) => showPath(path)))] };
}

/** Where a call differs from its record. All that an inner call gives is private state. */
export function changesOf(saved: Call, now: Call, kind: CallKind, rules: Rules, most = MOST_PATHS): Difference[] {
  return resultDifferences(saved, now, rules, most, { ...rules, root: kind === 'inner' ? 'private' : undefined });
}

export function weighDirect(saved: Call, now: Call, rules: Rules): Weight {
  return weightOf(changesOf(saved, now, 'direct', rules));
}

/** What a callback is given is an output of the code that calls it. */
export function weighCallback(saved: Call, now: Call, rules: Rules): Weight {
  const given = inputDifferences(saved, now, rules, MOST_PATHS, rules);
  if (weightOf(given).status === 'regressed') return { status: 'regressed', change: 'arguments' };
  return weightOf([...given, ...changesOf(saved, now, 'callback', rules)]);
}

/** For an inner call that its callers still make with the same inputs. */
export function weighInner(saved: Call, now: Call & { exported?: Exported }, callers: Caller[], rules: Rules): Weight {
  const found = changesOf(saved, now, 'inner', rules);
  if (found.length === 0) return { status: 'same' };
  // What would pass as a refactor in a direct call explains no failure, and would send the user to the wrong file.
  const isCause = callers.some(({ fails }) => fails) && weighDirect(saved, now, rules).status === 'regressed';
  // Many trees of components give the same markup, so only the markup can tell.
  const isEvidence =
    weightOf(found).status === 'regressed' &&
    !isMarkup(outcomeOf(saved.result).value) &&
    (now.exported || callers.some(({ showsNothing }) => showsNothing));
  return isCause || isEvidence ? { status: 'regressed' } : insideOnly(found);
}

export function showsNothing({ result }: Call): boolean {
  return givesNothingBack(result) && Object.keys(result).length === 1;
}
