import { functionKey } from '../../values/call.js';
import type { Verdict } from './verdict.js';

/** Points each regression at the deepest regressed function that ran under it. */
export function nameCauses(verdicts: Verdict[]): void {
  const regressed = verdicts.filter(({ status, kind }) => status === 'regressed' && kind !== 'callback');
  const byFunction = new Map(regressed.map((verdict) => [functionKey(verdict), verdict]));
  const regressedUnder = (verdict: Verdict): Verdict[] =>
    (verdict.callees ?? []).flatMap((key) => (key === functionKey(verdict) ? [] : (byFunction.get(key) ?? [])));
  const innermost = new Set([...byFunction.values()].filter((verdict) => regressedUnder(verdict).length === 0));
  for (const verdict of regressed) verdict.cause = regressedUnder(verdict).find((callee) => innermost.has(callee));
}
