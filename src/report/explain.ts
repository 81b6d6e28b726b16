import { recordAnew } from '../engine/explain/notes.js';
import { isChange, type Run, type Verdict } from '../engine/judge/verdict.js';
import { placeOf } from '../problem.js';
import { labelOf } from '../values/function-path.js';
import { callLine, callText, shortener, shownParts } from './call-line.js';
import { diffLines, needsDiff } from './diff.js';
import { oneLine } from './style.js';

export function causeLine(cause: Verdict, place: string = placeOf(cause)): string {
  return oneLine(`caused by ${labelOf(cause.fn)} at ${place}`);
}

export function ruleLine({ rule }: Verdict): string {
  return `rule ${rule.name}: ${rule.says}`;
}

/** A name for the call, in a reporter that lists calls as tests. */
export function title(verdict: Verdict): string {
  const inCase = verdict.caseName ? ` (${oneLine(verdict.caseName)})` : '';
  return `${callText(shownParts(verdict, shortener(false)), verdict.kind)}${inCase}`;
}

/** Why a verdict fails, as lines of plain text. */
export function explanation(verdict: Verdict, run: Run, verbose: boolean): string[] {
  const shown = shownParts(verdict, shortener(verbose));
  const lines = [callLine(verdict, shown)];
  if (verdict.problem) lines.push(oneLine(`${placeOf(verdict.problem)}: ${verdict.problem.message}`));
  if (verdict.status === 'missing') lines.push(verdict.gone ? 'Its function is gone.' : 'The call no longer happens.');
  if (verdict.departure) lines.push(recordAnew(verdict));
  else if (verdict.status === 'regressed' && needsDiff(shown)) lines.push(...diffLines(verdict, run.criteria, verbose));
  if (verdict.status === 'inside') lines.push(`Changed inside: ${verdict.inside?.join(', ')}`);
  if (verdict.probe) lines.push(oneLine(`To see it, paste into ${verdict.probe.file}: ${verdict.probe.code}`));
  const cause = run.causes.get(verdict);
  if (cause) lines.push(causeLine(cause));
  if (verbose && isChange(verdict)) lines.push(ruleLine(verdict));
  return lines;
}

/** Each change once, also while the `$save` that stored its call still stands. */
export function listedVerdicts(run: Run): Verdict[] {
  return run.verdicts.filter((verdict) => !run.repeats.has(verdict));
}
