import { groupBy } from '../../collections.js';
import type { Observed } from '../../protocol/guest.js';
import { functionKey, keyOf } from '../../values/call.js';
import type { Verdict } from '../judge/verdict.js';

/**
 * Whether the call got its saved inputs. One that got other inputs may only be passing on an earlier call's mistake.
 */
function goesWrongItself({ kind, saved, current }: Verdict): boolean {
  return (kind === 'direct' || kind === 'inner') && !!saved && !!current && saved.key === keyOf(current);
}

/** For each regression, the call that first goes wrong: one whose inputs are the same and whose result is not. */
export function causesOf(verdicts: Verdict[]): Map<Verdict, Verdict> {
  const regressed = verdicts.filter(({ status }) => status === 'regressed');
  const origins = new Set(regressed.filter(goesWrongItself));
  const byFunction = new Map([...origins].toReversed().map((verdict) => [functionKey(verdict), verdict]));
  const originsUnder = (verdict: Verdict): Verdict[] =>
    (verdict.callees ?? []).flatMap((key) => (key === functionKey(verdict) ? [] : (byFunction.get(key) ?? [])));
  const innermost = new Set([...byFunction.values()].filter((verdict) => originsUnder(verdict).length === 0));
  const causes = new Map<Verdict, Verdict>();
  for (const verdict of regressed) {
    const callee = originsUnder(verdict).find((each) => innermost.has(each));
    if (callee) causes.set(verdict, callee);
  }

  for (const [match, group] of groupBy(regressed, (verdict) => verdict.match)) {
    const finished = new Map(match?.report.calls.map((call, i) => [call, i]));
    const finishedAt = (verdict: Verdict): number => finished.get(verdict.current as Observed) ?? 0;
    const [first] = match
      ? group.filter((each) => origins.has(each)).sort((a, b) => finishedAt(a) - finishedAt(b))
      : [];
    if (!first) continue;
    const cause = causes.get(first) ?? first;
    for (const verdict of group) {
      const isExplained = origins.has(verdict) || causes.has(verdict);
      if (!isExplained && functionKey(verdict) !== functionKey(cause)) causes.set(verdict, cause);
    }
  }
  return causes;
}
