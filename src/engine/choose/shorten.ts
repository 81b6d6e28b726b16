// Cuts a long history down to the few steps that run code which no short history runs.

import { byCodeUnit, chunksOf } from '../../collections.js';
import type { PlayOrder } from '../../protocol/play.js';
import { isCall, type Step, withSteps } from '../../steps/history.js';
import { isBlank } from '../../steps/sketch.js';
import { asTagged } from '../../values/value.js';
import type { Project } from '../project.js';
import { type Call, type Candidate, candidateOf, textOf } from './candidate.js';
import { playApart, subjectOf } from './play.js';

/** No case has more steps. */
export const MOST_STEPS = 120;
/** A single call, with all that it asks of its stubs, can't be cut, and may be larger. */
export const MOST_BYTES = { case: 32 * 1024, call: 96 * 1024 };
/** A history within these limits is easy enough to read, and is not cut. */
const SHORT = { steps: 30, bytes: 8 * 1024 };
const NOVEL_PER_PIECE = 6;
/**
 * How many later steps with a result are kept with a step. A fault in `stack.push(1)` may show only in a later
 * `stack.pop()`.
 */
const WITNESSES = 3;
const MOST_PIECES = 400;

const fitsInCase = ({ history, bytes }: Candidate): boolean =>
  history.steps.length <= MOST_STEPS && bytes <= MOST_BYTES[history.steps.filter(isCall).length > 1 ? 'case' : 'call'];
const isShort = ({ history, bytes }: Candidate): boolean =>
  history.steps.length === 1 || (history.steps.length <= SHORT.steps && bytes <= SHORT.bytes);
const marksOf = ({ traits, fn, path, kind }: Call): (number | string)[] => [...traits, `${fn} ${path} ${kind}`];

function shows({ seen, turns }: Step): boolean {
  return !!turns || (!!seen && !isBlank(seen.value) && asTagged(seen.value)?.$ !== 'undefined');
}

function piecesOf({ history, calls }: Candidate, had: Set<number | string>): [number, number[]][][] {
  const novel = calls.flatMap((call): [number, number[]][] => {
    const marks = marksOf(call).filter((mark) => had.size < had.add(mark).size);
    return marks.length > 0 ? [[call.id, marks.filter((mark) => typeof mark === 'number')]] : [];
  });
  return chunksOf(novel, NOVEL_PER_PIECE).map((piece) => {
    const witnesses = piece.flatMap(([id]) =>
      history.steps.filter((step) => step.id > id && shows(step)).slice(0, WITNESSES),
    );
    return [...witnesses.map(({ id }): [number, number[]] => [id, []]), ...piece];
  });
}

/** The first steps of a history that is too long for a case. They may still be chosen for their inputs or results. */
function startOf<T>(candidate: Candidate<T>): Candidate<T>[] {
  const history = withSteps(candidate.history, candidate.history.steps.slice(0, SHORT.steps));
  const [text, played] = [textOf(history), candidate.calls.map((call) => ({ ...call, fits: true }))];
  return text ? [candidateOf(history, played, text, candidate.isDirect, candidate.origin)] : [];
}

/**
 * The candidates that fit in a case, and the pieces that are cut from the long ones. `tooLong` is called for each that
 * still doesn't fit after cutting.
 */
export async function shortened<T>(
  project: Project,
  candidates: Candidate<T>[],
  guarded: Iterable<number>,
  tooLong: (candidate: Candidate<T>) => void,
): Promise<Candidate<T>[]> {
  const had = new Set<number | string>(guarded);
  for (const { calls } of candidates.filter((each) => isShort(each) && each.isDirect))
    for (const call of calls) for (const mark of marksOf(call)) had.add(mark);
  const long = candidates
    .filter((each) => !isShort(each))
    .sort((a, b) => a.bytes - b.bytes || byCodeUnit(a.text, b.text));
  const cuts = long.flatMap((whole) => piecesOf(whole, had).map((keep) => ({ whole, keep }))).slice(0, MOST_PIECES);
  const orders = cuts.map(
    ({ whole: { history }, keep }): PlayOrder => ({ ...subjectOf(history), task: 'cut', history, keep }),
  );
  const pieces = (await playApart(project, orders, 4)).flatMap(({ history, steps, misfit }, i) => {
    const { whole } = cuts[i] as (typeof cuts)[number];
    const text = history && !misfit && textOf(history);
    return text ? candidateOf(history, steps, text, whole.isDirect, whole.origin) : [];
  });
  for (const piece of pieces) if (!fitsInCase(piece)) tooLong(piece);
  const starts = candidates.flatMap((each) => (fitsInCase(each) ? each : startOf(each)));
  for (const start of starts) if (!fitsInCase(start) && start.calls.length === 1) tooLong(start);
  return [...starts, ...pieces].filter(fitsInCase);
}
