import { type Call, keyOf } from '../../values/call.js';
import { pathOf } from '../../values/function-path.js';
import type { JudgedProbe } from '../judge/judge-probe.js';
import { fails, isChange, type Verdict } from '../judge/verdict.js';

/**
 * A `$save` that is still in the source makes the same calls as its saved records, so a change would be shown twice.
 */
function replayedAlready(saves: JudgedProbe[], replayed: Verdict[]): Verdict[] {
  const identity = ({ saved, current }: Verdict): unknown => saved ?? keyOf(current as Call);
  const shown = new Set(replayed.filter(isChange).map(identity));
  const changes = saves.flatMap(({ verdicts }) => [...verdicts.values()].filter(isChange));
  return changes.filter((verdict) => shown.has(identity(verdict)));
}

/** A faked call and the call of its replacement have the same arguments, so one line is enough for both. */
function shownAsFaked(probed: Verdict[]): Verdict[] {
  const shape = ({ fn, current }: Verdict): string => pathOf(fn).name + JSON.stringify(current?.args);
  const faked = new Set(probed.filter((verdict) => verdict.faked).map(shape));
  if (faked.size === 0) return [];
  return probed.filter((verdict) => verdict.kind === 'callback' && !fails(verdict) && faked.has(shape(verdict)));
}

/** The probes' calls that another line shows already. */
export function repeatsAmong(probed: Verdict[], saves: JudgedProbe[], replayed: Verdict[]): Set<Verdict> {
  return new Set([...replayedAlready(saves, replayed), ...shownAsFaked(probed)]);
}
