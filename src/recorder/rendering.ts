import type { Faulted, Observed } from '../protocol/guest.js';
import { outcomeOf } from '../values/call.js';
import { REQUEST_FN } from '../values/function-path.js';
import { isMarkup } from '../values/value.js';

/** Whether a framework renders the project's components, and the probe looks at what comes of it. */
function checksMarkup(calls: Observed[], byPackage: Set<number>): boolean {
  const givesMarkup = ({ result }: Observed): boolean => isMarkup(outcomeOf(result).value);
  const expressions = calls.filter(({ kind }) => kind === 'expression');
  const rendered = calls.filter(({ kind, at }) => kind === 'direct' && at.some((position) => byPackage.has(position)));
  return expressions.length > 0 && [...expressions, ...rendered].some(givesMarkup);
}

/**
 * Where a probe checks markup, a response or a store's state, whatever the framework calls is only the way to it. This makes
 * inner calls of them, in place, and closes the gaps among the positions of the direct calls.
 */
export function demoteRendering(
  calls: Observed[],
  faulted: Faulted[],
  byPackage: Set<number>,
  checksState: boolean,
): { demoted: Observed[]; faulted: Faulted[] } {
  const sendsRequests = (): boolean => calls.some(({ fn }) => fn === REQUEST_FN);
  if (byPackage.size === 0 || !(sendsRequests() || checksState || checksMarkup(calls, byPackage)))
    return { demoted: [], faulted };
  const gaps = [...byPackage];
  const renumbered = (positions: number[]): number[] =>
    positions.filter((at) => !byPackage.has(at)).map((at) => at - gaps.filter((gap) => gap < at).length);
  const demoted: Observed[] = [];
  for (const call of calls) {
    call.under = renumbered(call.under);
    if (call.kind !== 'direct') continue;
    call.at = renumbered(call.at);
    if (call.at.length > 0) continue;
    const { prints: _, state: __, ...result } = call.result;
    demoted.push(Object.assign(call, { kind: 'inner', result }));
  }
  const isUnwanted = ({ kind, at, fault }: Faulted): boolean =>
    kind === 'direct' && fault.kind === 'tooBig' && byPackage.has(at[0] as number);
  const kept = faulted.filter((call) => !isUnwanted(call));
  return {
    demoted,
    faulted: kept.map((call) => (call.kind === 'direct' ? { ...call, at: renumbered(call.at) } : call)),
  };
}
