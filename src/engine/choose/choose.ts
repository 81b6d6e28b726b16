// Picks few calls that catch much. Each step asks for something finer than the one before, until the bytes run out.

import { byCodeUnit, getOrCreate, groupBy } from '../../collections.js';
import { functionKey, inputsKey, outcomeOf } from '../../values/call.js';
import { asTagged } from '../../values/value.js';
import type { Surveyed } from './survey.js';

/** An argument's value is a mode, such as a locale, when this many calls share it. */
const LEAST_SHARING = 4;
const LEAST_VARIED = 5;
/** How many more calls with results of their own a function gets for each trait that it can run. */
const VARIED_PER_TRAIT = 0.5;
const WRITTEN_PER_VARIED = 3;
const INNER_PER_FUNCTION = 1;

const bytesOf = ({ call }: Surveyed): number => call.line.length + 1;
const isDirect = ({ call }: Surveyed): boolean => call.kind === 'direct';

/** Its kind of outcome. `true` and `false` are kinds of their own, since a check can break in either direction. */
function outcomeKind({ record }: Surveyed): string {
  const { kind, value } = outcomeOf(record.result);
  const tagged = asTagged(value);
  return `${kind} ${tagged ? (tagged.class ?? tagged.$) : typeof value === 'boolean' || !value ? value : typeof value}`;
}

class Choice {
  readonly chosen = new Set<Surveyed>();

  constructor(
    private readonly saved: Surveyed[],
    private readonly candidates: Surveyed[],
    public room: number,
  ) {}

  /** Takes calls until every mark is had, those with the most new marks for their size first. */
  cover<Mark>(among: (call: Surveyed) => boolean, marksOf: (call: Surveyed) => Mark[], counts = among): Surveyed[] {
    const had = new Set<Mark>();
    for (const call of this.kept().filter(counts)) for (const mark of marksOf(call)) had.add(mark);
    const taken: Surveyed[] = [];
    let open = this.free(among).map((call) => ({ call, marks: marksOf(call) }));
    for (let least = 1; open.length > 0; least /= 1.5) {
      open = open.filter((entry) => {
        entry.marks = entry.marks.filter((mark) => !had.has(mark));
        if (entry.marks.length / bytesOf(entry.call) < least) return entry.marks.length > 0;
        if (!this.take(entry.call)) return false;
        for (const mark of entry.marks) had.add(mark);
        taken.push(entry.call);
        return false;
      });
    }
    return taken;
  }

  /** Takes one call for each of a function's distinct keys, up to its quota. The functions take turns. */
  spread(
    among: (call: Surveyed) => boolean,
    keyOf: (call: Surveyed) => string,
    quota = (_: Surveyed[]) => Infinity,
  ): void {
    const kept = groupBy(this.kept(), ({ call }) => functionKey(call));
    const turns = [...groupBy(this.free(among), ({ call }) => functionKey(call))].flatMap(([key, calls]) => {
      const own = kept.get(key) ?? [];
      const had = new Set(own.map(keyOf));
      const distinct = calls.filter((call) => had.size < had.add(keyOf(call)).size);
      const wanted = Math.max(0, quota([...own, ...calls]) - own.length);
      return distinct.slice(0, wanted).map((call, i) => ({ call, spent: (own.length + i) * bytesOf(call) }));
    });
    for (const { call } of turns.sort((a, b) => a.spent - b.spent)) this.take(call);
  }

  private kept(): Surveyed[] {
    return [...this.saved, ...this.chosen];
  }

  private free(among: (call: Surveyed) => boolean): Surveyed[] {
    return this.candidates.filter((call) => among(call) && !this.chosen.has(call));
  }

  private take(call: Surveyed): boolean {
    if (bytesOf(call) > this.room) return false;
    this.room -= bytesOf(call);
    this.chosen.add(call);
    return true;
  }
}

/** A mark for each argument that is one of a function's few modes. A table of those has no branch to show which row ran. */
function modeMarks(all: Surveyed[]): (call: Surveyed) => string[] {
  const modesOf = ({ record }: Surveyed): string[] =>
    record.args.length > 1 ? record.args.map((arg, i) => `${functionKey(record)} ${i} ${JSON.stringify(arg)}`) : [];
  const sharing = groupBy(all.flatMap(modesOf), (mode) => mode);
  const isMode = (mode: string): boolean =>
    (sharing.get(mode)?.length ?? 0) >= LEAST_SHARING && !/ -?[\d.]+$/.test(mode);
  return (call) =>
    modesOf(call)
      .filter(isMode)
      .map((mode) => mode + outcomeKind(call));
}

/**
 * The candidates to add to the `saved` calls. `alone` are the inner calls among them that run what no direct call does.
 * Only what runs new code may take more than the saved calls have left of `bytes`.
 */
export function choose(
  saved: Surveyed[],
  candidates: Surveyed[],
  bytes: number,
): { chosen: Set<Surveyed>; alone: Set<Surveyed> } {
  const bySize = candidates.toSorted((a, b) => bytesOf(a) - bytesOf(b) || byCodeUnit(a.call.line, b.call.line));
  const choice = new Choice(saved, bySize, bytes);
  const [isInner, any] = [(call: Surveyed) => !isDirect(call), () => true];
  const numbers = new Map<string, number>();
  const traitsWith = (label: (call: Surveyed) => string) => (call: Surveyed) => {
    const base = getOrCreate(numbers, label(call), () => numbers.size) * 2 ** 30;
    return call.traits.map((trait) => base + trait);
  };
  const reach = (calls: Surveyed[]): number => new Set(calls.flatMap(({ traits }) => traits)).size;

  choice.cover(isDirect, ({ traits }) => traits);
  const alone = new Set(choice.cover(isInner, ({ traits }) => traits, any));
  choice.room -= saved.reduce((sum, call) => sum + bytesOf(call), 0);
  choice.spread(isDirect, outcomeKind);
  choice.cover(isDirect, traitsWith(outcomeKind));
  choice.spread(isDirect, (call) => `${call.path} ${outcomeKind(call)}`);
  choice.cover(isDirect, modeMarks([...saved, ...candidates]));
  choice.spread(isInner, outcomeKind, () => INNER_PER_FUNCTION);
  const varied = (calls: Surveyed[]): number => LEAST_VARIED + Math.floor(VARIED_PER_TRAIT * reach(calls));
  choice.spread(isDirect, ({ record }) => JSON.stringify(record.result), varied);
  // Inputs that differ only in their numbers come from a loop, and any others were each written for a reason.
  choice.spread(
    isDirect,
    ({ record }) => inputsKey(record).replace(/\d+/g, '0'),
    (calls) => WRITTEN_PER_VARIED * varied(calls),
  );
  choice.spread(isDirect, ({ call }) => call.line, varied);
  return { chosen: choice.chosen, alone };
}
