import { groupBy } from '../../collections.js';
import type { Observed } from '../../protocol/guest.js';
import { functionKey, keyOf } from '../../values/call.js';
import type { Verdict } from '../judge/verdict.js';

/** A call whose inputs have changed only passes on what went wrong before it. */
function goesWrongItself({ kind, saved, current }: Verdict): boolean {
  return (kind === 'direct' || kind === 'inner') && !!saved && !!current && saved.key === keyOf(current);
}

/** Points each regression at the call that first goes wrong: one whose inputs are the same and whose result is not. */
export function nameCauses(verdicts: Verdict[]): void {
  const regressed = verdicts.filter(({ status }) => status === 'regressed');
  const origins = new Set(regressed.filter(goesWrongItself));
  const byFunction = new Map([...origins].toReversed().map((verdict) => [functionKey(verdict), verdict]));
  const originsUnder = (verdict: Verdict): Verdict[] =>
    (verdict.callees ?? []).flatMap((key) => (key === functionKey(verdict) ? [] : (byFunction.get(key) ?? [])));
  const innermost = new Set([...byFunction.values()].filter((verdict) => originsUnder(verdict).length === 0));
  for (const verdict of regressed) verdict.cause = originsUnder(verdict).find((callee) => innermost.has(callee));

  for (const [match, group] of groupBy(regressed, (verdict) => verdict.match)) {
    const finished = new Map(match?.report.calls.map((call, i) => [call, i]));
    const finishedAt = (verdict: Verdict): number => finished.get(verdict.current as Observed) ?? 0;
    const [first] = match
      ? group.filter((each) => origins.has(each)).sort((a, b) => finishedAt(a) - finishedAt(b))
      : [];
    const cause = first?.cause ?? first;
    for (const verdict of group) {
      if (cause && !origins.has(verdict) && functionKey(verdict) !== functionKey(cause)) verdict.cause ??= cause;
    }
  }
}
