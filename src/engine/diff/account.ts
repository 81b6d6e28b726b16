// Reports which changes a comparison ran and which it didn't, since "no difference" says nothing of code that never
// ran.

import { groupBy } from '../../collections.js';
import type { DiffSummary, ReportedChange } from '../../results.js';
import { labelOf } from '../../values/function-path.js';
import { counted } from '../../words.js';
import type { Change } from './changes.js';
import type { Spot, Tally } from './tally.js';
import type { Difference } from './trials.js';

export function changesReported(
  tally: Tally,
  differences: Difference[],
  whyUnreached: (change: Change) => string,
): ReportedChange[] {
  // Leaves out a new function that no input ran. Either it is a new method, which the old side can't be compared with,
  // or it is called from a changed branch, which is reported itself.
  const hasOldSelf = ([change, spots]: [Change, Spot[]]): boolean =>
    !change.isNew || change.kind !== 'function' || spots.some(({ alike, differing }) => alike + differing > 0);
  return [...groupBy(tally.spots, ({ change }) => change)].filter(hasOldSelf).map(([change, spots]): ReportedChange => {
    const branches = [...new Set(spots.flatMap((spot) => spot.branches))];
    const hasRun = spots.some(({ alike, differing }) => alike + differing > 0);
    const cause = differences.find((each) => each.cause?.change === change)?.cause;
    const status = cause ? 'differs' : hasRun ? 'compared' : 'unreached';
    return {
      file: change.file,
      line: change.lines[0] ?? null,
      name: change.kind === 'function' ? labelOf(change.name) : change.name,
      kind: change.kind,
      status,
      branches: { reached: branches.filter((branch) => tally.hasRun(branch)).length, total: branches.length },
      unreachedLines: spots.flatMap((spot) => (tally.isReached(spot) || spot === cause ? [] : (spot.line ?? []))),
      ...(status === 'unreached' && { reason: whyUnreached(change) }),
    };
  });
}

export const isPartlyUnreached = ({ status, unreachedLines }: ReportedChange): boolean =>
  status === 'unreached' || unreachedLines.length > 0;

/** The message has no file and line, since each reporter shows those in its own way. */
export function unreachedMessage({ name, line, status, reason, unreachedLines }: ReportedChange): string {
  if (status === 'unreached') return `${name} was not compared: ${reason}.`;
  const more = unreachedLines.length > 1 && line !== null ? ` (lines ${unreachedLines.join(', ')})` : '';
  return `No input reached a changed branch of ${name}${more}.`;
}

/** The closing line. `differences` counts removed exports too. */
export function summaryLine({ changes, inputs }: DiffSummary, differences: number): string {
  const having = (status: ReportedChange['status']): ReportedChange[] =>
    changes.filter((each) => each.status === status);
  const [differing, compared, unreached] = [having('differs').length, having('compared'), having('unreached').length];
  const noun = changes.every(({ kind }) => kind === 'function') ? 'changed function' : 'change';
  const sum = (part: 'reached' | 'total'): number => compared.reduce((all, { branches }) => all + branches[part], 0);
  const their = compared.length === 1 ? 'its' : 'their';
  const ran =
    sum('total') > 0
      ? ` that ran ${sum('reached')} of ${their} ${sum('total')} changed branch${sum('total') === 1 ? '' : 'es'}`
      : '';
  const effort = `${inputs.toLocaleString('en-US')} input${inputs === 1 ? '' : 's'}${ran}`;
  const others = differences - differing;
  const sentences = [
    differing > 0 && `${differing} of ${counted(changes.length, noun)} ${differing === 1 ? 'differs' : 'differ'}.`,
    others > 0 &&
      `${counted(others, differing > 0 ? 'more export' : 'export')} ${others === 1 ? 'differs' : 'differ'}.`,
    compared.length > 0 &&
      `No difference found in ${differing > 0 ? compared.length : counted(compared.length, noun)}, in ${effort}.`,
    unreached > 0 && `${differing + compared.length > 0 ? unreached : counted(unreached, noun)} could not be compared.`,
  ].filter(Boolean);
  if (sentences.length > 0) return sentences.join(' ');
  return inputs > 0
    ? `No difference found in the code that moved or is wired anew, in ${effort}.`
    : 'No difference found: no code that an existing export runs has changed.';
}
