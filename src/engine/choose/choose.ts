// Picks a few candidates that together catch many faults. The first stage asks that all code is run. Later ones ask for
// finer differences, such as other outcomes and other inputs, until the byte budget is spent.

import { byCodeUnit, getOrCreate, groupBy } from '../../collections.js';
import type { Call, Candidate } from './candidate.js';

/** An argument's value counts as a mode, as a locale or a currency would, once this many calls pass it. */
const LEAST_SHARING = 4;
const LEAST_VARIED = 5;
/** How many more calls with results of their own a function gets for each trait that it can run. */
const VARIED_PER_TRAIT = 0.5;
const WRITTEN_PER_VARIED = 3;

/** What calls.jin guards already. */
export interface Guarded {
  traits: ReadonlySet<number>;
  /** The keys of the functions that an earlier run has chosen calls for. They get another only if it runs new code. */
  functions: ReadonlySet<string>;
  bytes: number;
}

export const NOTHING_GUARDED: Guarded = { traits: new Set(), functions: new Set(), bytes: 0 };

class Choice<T extends Candidate> {
  readonly chosen = new Set<T>();

  constructor(public room: number) {}

  /** Takes candidates until every mark is had, those with the most new marks for their size first. */
  cover<Mark>(among: T[], marksOf: (call: Call) => Mark[], given: Iterable<Mark> = []): T[] {
    const had = new Set(given);
    for (const { calls } of this.chosen) for (const call of calls) for (const mark of marksOf(call)) had.add(mark);
    const taken: T[] = [];
    let open = among
      .filter((each) => !this.chosen.has(each))
      .map((candidate) => ({ candidate, marks: [...new Set(candidate.calls.flatMap(marksOf))] }));
    for (let least = 1; open.length > 0; least /= 1.5) {
      open = open.filter((entry) => {
        const isWorthIt = (): boolean => entry.marks.length / entry.candidate.bytes >= least;
        // A candidate can only lose new marks as others are taken. So they are recounted only if it would be taken on
        // its old count.
        if (isWorthIt()) entry.marks = entry.marks.filter((mark) => !had.has(mark));
        if (!isWorthIt()) return entry.marks.length > 0;
        if (!this.take(entry.candidate)) return false;
        for (const mark of entry.marks) had.add(mark);
        taken.push(entry.candidate);
        return false;
      });
    }
    return taken;
  }

  /** Takes a candidate for each of a function's distinct keys, up to its quota. The functions take turns. */
  spread(among: T[], keyOf: (call: Call) => string, quota = (_: Call[]) => Infinity, counts = (_: Call) => true): void {
    const had = new Map<string, Set<string>>();
    const keysOf = ({ fn }: Call): Set<string> => getOrCreate(had, fn, () => new Set());
    const note = ({ calls }: T): void => {
      for (const call of calls) keysOf(call).add(keyOf(call));
    };
    for (const candidate of this.chosen) note(candidate);
    const offers = among.flatMap((candidate) => candidate.calls.filter(counts).map((call) => ({ candidate, call })));
    const turns = [...groupBy(offers, ({ call }) => call.fn).values()].flatMap((group) => {
      const most = quota(group.map(({ call }) => call));
      const seen = new Set(keysOf((group[0] as (typeof group)[number]).call));
      const before = seen.size;
      const distinct = group.filter(({ call }) => seen.size < most && seen.size < seen.add(keyOf(call)).size);
      return distinct.map((offer, i) => ({ ...offer, most, spent: (before + i) * offer.candidate.bytes }));
    });
    for (const { candidate, call, most } of turns.sort((a, b) => a.spent - b.spent)) {
      const keys = keysOf(call);
      if (keys.size < most && !keys.has(keyOf(call)) && this.take(candidate)) note(candidate);
    }
  }

  private take(candidate: T): boolean {
    if (candidate.bytes > this.room || this.chosen.has(candidate)) return false;
    this.room -= candidate.bytes;
    this.chosen.add(candidate);
    return true;
  }
}

/**
 * Gives a mark for each argument that is a mode. In `RATES[currency]` no branch shows which row was read, so without
 * these marks one currency would seem to cover all.
 */
function modeMarks(all: Call[]): (call: Call) => string[] {
  const modesOf = ({ fn, step: { args } }: Call): string[] =>
    args.length > 1 ? args.map((arg, i) => `${fn} ${i} ${JSON.stringify(arg)}`) : [];
  const sharing = new Map<string, number>();
  for (const call of all) for (const mode of modesOf(call)) sharing.set(mode, (sharing.get(mode) ?? 0) + 1);
  const isMode = (mode: string): boolean =>
    (sharing.get(mode) ?? 0) >= LEAST_SHARING && !/ -?[\d.]+$|"\$":"(made|stub)"/.test(mode);
  return (call) =>
    modesOf(call)
      .filter(isMode)
      .map((mode) => mode + call.kind);
}

function traitsOf(calls: Call[]): Set<number> {
  const all = new Set<number>();
  for (const { traits } of calls) for (const trait of traits) all.add(trait);
  return all;
}

const resultOf = ({ step: { seen, turns = [] } }: Call): string =>
  JSON.stringify([seen, turns.map(({ args }) => args)]);
const inputsOf = ({ step }: Call): string => JSON.stringify(step.args).replace(/"id":[\d.]+/g, '');

/**
 * Gives the chosen candidates, the most valuable first. Those that run new code may use all of `bytes`, and the others
 * only what is left after the calls that are saved already.
 */
export function choose<T extends Candidate>(candidates: T[], guarded: Guarded, bytes: number, arePicked = false): T[] {
  const bySize = candidates.toSorted((a, b) => a.bytes - b.bytes || byCodeUnit(a.text, b.text));
  const choice = new Choice<T>(bytes);
  const [direct, inner] = [true, false].map((isDirect) => bySize.filter((each) => each.isDirect === isDirect)) as [
    T[],
    T[],
  ];
  choice.cover(direct, ({ traits }) => traits, guarded.traits);
  // An inner call is kept only where no direct call runs its code.
  const unled = new Set(
    choice.cover(inner, ({ traits }) => traits, guarded.traits).flatMap(({ calls }) => calls.map(({ fn }) => fn)),
  );
  choice.room -= guarded.bytes;

  const isOpen = ({ fn, label }: Call): boolean => !!label.fn && !guarded.functions.has(fn);
  const open = bySize.filter(({ isDirect, calls }) =>
    calls.some((call) => isOpen(call) && (isDirect || unled.has(call.fn))),
  );
  const ofOpen =
    <Mark>(marksOf: (call: Call) => Mark[]) =>
    (call: Call) =>
      isOpen(call) ? marksOf(call) : [];
  const kinds = new Map<string, number>();
  const traitsByKind = ({ kind, traits }: Call): number[] => {
    const base = getOrCreate(kinds, kind, () => kinds.size) * 2 ** 30;
    return traits.map((trait) => base + trait);
  };
  const quotas = new Map<string | undefined, number>();
  const varied = (calls: Call[]): number =>
    getOrCreate(quotas, calls[0]?.fn, () => LEAST_VARIED + Math.floor(VARIED_PER_TRAIT * traitsOf(calls).size));
  choice.spread(open, ({ kind }) => kind, undefined, isOpen);
  choice.cover(open, ofOpen(traitsByKind));
  choice.spread(open, ({ path, kind }) => `${path} ${kind}`, undefined, isOpen);
  choice.cover(open, ofOpen(modeMarks(open.flatMap(({ calls }) => calls))));
  choice.spread(open, resultOf, varied, isOpen);
  // Inputs that differ only in their numbers probably come from a loop. Inputs that differ otherwise were probably
  // written by hand, each to test something, so they get a larger quota.
  choice.spread(
    open,
    (call) => inputsOf(call).replace(/\d+/g, '0'),
    (calls) => WRITTEN_PER_VARIED * varied(calls),
    isOpen,
  );
  choice.spread(open, (call) => inputsOf(call) + resultOf(call), varied, isOpen);
  // A search picks its candidates for differences that the stages above can't see, such as the order of steps. So the
  // rest are taken too, while there is room.
  if (arePicked)
    choice.cover(
      open,
      ofOpen((call) => [call]),
    );
  return [...choice.chosen];
}
