import { type Call, givesNothingBack, inputOf } from '../../values/call.js';
import { equal, type Leniency, type Rooted, rooted } from '../../values/compare.js';
import { sameResult } from '../../values/compare-calls.js';
import type { Value } from '../../values/value.js';

// Immer lets a reducer either write into its draft or return a new state. Its caller can't tell which it did.

function draftAndRest({ value, root }: Rooted): [draft: Rooted, rest: Rooted] {
  const [draft = null, ...rest] = value as Value[];
  return [
    { value: draft, root },
    { value: rest, root },
  ];
}

const argumentsAfter = (call: Call): Rooted => (call.result.args ? rooted(call.result.args) : inputOf(call, 'args'));

/** Absent where the reducer didn't return, or both wrote into its draft and returned something else. */
function nextState(call: Call): Rooted | undefined {
  const { result } = call;
  if (!('returns' in result)) return undefined;
  const [[before], [after]] = [draftAndRest(inputOf(call, 'args')), draftAndRest(argumentsAfter(call))];
  if (givesNothingBack(result)) return after;
  const returned = rooted(result.returns);
  return equal(before, after) || equal(returned, after) ? returned : undefined;
}

function withOnlyEffects(call: Call): Call {
  const { args: _, ...result } = call.result;
  return { ...call, result: { ...result, returns: null } };
}

/** Whether two calls of a reducer lead to the same state, and do the same besides. */
export function keepsNextState(saved: Call, now: Call, leniency: Leniency): boolean {
  const [was, is] = [nextState(saved), nextState(now)];
  if (!was || !is || !equal(was, is, leniency)) return false;
  const [[, restWas], [, restIs]] = [draftAndRest(argumentsAfter(saved)), draftAndRest(argumentsAfter(now))];
  return equal(restWas, restIs, leniency) && sameResult(withOnlyEffects(saved), withOnlyEffects(now), leniency);
}
