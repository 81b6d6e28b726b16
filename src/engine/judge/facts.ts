import type { Observed } from '../../protocol/guest.js';
import type { Boundary } from '../../values/boundary.js';
import { type Call, type CallKind, givesNothingBack, outcomeOf } from '../../values/call.js';
import type { Difference } from '../../values/compare.js';
import { inputDifferences, resultDifferences } from '../../values/compare-calls.js';
import { formatOf } from '../../values/format.js';
import { pathOf } from '../../values/function-path.js';
import { isMarkup } from '../../values/value.js';
import { keepsNextState } from './next-state.js';
import type { InnerFacts } from './rules/inner.js';
import type { OuterFacts } from './rules/outer.js';
import { firstThatApplies, isOutside } from './rules/rule.js';
import { VALUE_RULES } from './rules/values.js';
import type { Criteria } from './verdict.js';

// From a saved call and a present one to the facts that the rules ask about.

/** The direct call that an inner call ran under. */
export interface Caller {
  fails: boolean;
  showsNothing: boolean;
}

/** A call as it was made now. One that was made alone has only its inputs and its result. */
type Present = Call & Pick<Observed, 'exported' | 'reduces'>;

const MOST_PATHS = 20;

function boundaryOf(saved: Call, isPrivate: boolean, { declares, memberOf }: Criteria): Boundary {
  const known = { declares, memberOf, gaveNothingBack: givesNothingBack(saved.result) };
  return { isPrivate, ruleFor: (change) => firstThatApplies(VALUE_RULES, { ...change, ...known }) };
}

/** Where a call's result differs from its record. All that an inner call gives is private state. */
export function changesOf(saved: Call, now: Call, kind: CallKind, criteria: Criteria, most = MOST_PATHS): Difference[] {
  return resultDifferences(saved, now, criteria, most, boundaryOf(saved, kind === 'inner', criteria));
}

/** Where a call's inputs differ from its record. */
export function inputChangesOf(saved: Call, now: Call, criteria: Criteria, most = MOST_PATHS): Difference[] {
  return inputDifferences(saved, now, criteria, most, boundaryOf(saved, false, criteria));
}

export function outerFacts(saved: Call, now: Present, kind: CallKind, criteria: Criteria): OuterFacts {
  return {
    // What a callback is given is an output of the code that calls it.
    given: kind === 'callback' ? inputChangesOf(saved, now, criteria) : [],
    found: changesOf(saved, now, kind, criteria),
    keepsNextState: kind === 'direct' && !!now.reduces && keepsNextState(saved, now, criteria),
  };
}

function isExported(saved: Call, { file, fn, exported }: Present, criteria: Criteria): boolean {
  if (!exported || !formatOf(saved).followsEntries) return !!exported;
  return criteria.isPublished(file, exported === true ? pathOf(fn).top : exported);
}

export function innerFacts(saved: Call, now: Present, callers: Caller[], criteria: Criteria): InnerFacts {
  const found = changesOf(saved, now, 'inner', criteria);
  return {
    found,
    wouldFailIfDirect: changesOf(saved, now, 'direct', criteria).some(isOutside),
    keepsNextState: !!now.reduces && keepsNextState(saved, now, criteria),
    givesMarkup: isMarkup(outcomeOf(saved.result).value),
    isExported: found.length > 0 && isExported(saved, now, criteria),
    callerFails: callers.some((caller) => caller.fails),
    callerShowsNothing: callers.some((caller) => caller.showsNothing),
  };
}

export function showsNothing({ result }: Call): boolean {
  return givesNothingBack(result) && Object.keys(result).length === 1;
}
