// Keeps, for each thing that a search has seen, the history that shows it with the plainest inputs.

import type { Dice } from './dice.js';
import type { Appraisal } from './marks.js';

/** Bounds the details, since a function can have countless paths. */
const MOST_DETAILS = 4000;
const MOST_RICH = 12;
/** How many details an arm is worth. */
const ARM_WORTH = 4;

/** A history that is kept, and the marks that it is kept for. */
export interface Pick {
  appraisal: Appraisal;
  arms: number[];
  details: number[];
}

export class Corpus {
  readonly arms = new Map<number, Appraisal>();
  private readonly details = new Map<number, Appraisal>();
  /**
   * The histories that run the most code. They are varied too, since the smallest input for a branch often shows little
   * of what it does.
   */
  private rich: Appraisal[] = [];
  private readonly parents = { arms: [] as number[], details: [] as number[] };

  get isEmpty(): boolean {
    return this.details.size + this.arms.size === 0;
  }

  /** Tells whether anything in it was new. */
  add(appraisal: Appraisal): boolean {
    let hasNews = false;
    for (const kind of ['details', 'arms'] as const) {
      const holders = this[kind];
      for (const mark of appraisal[kind]) {
        const holder = holders.get(mark);
        if (holder ? holder.cost <= appraisal.cost : kind === 'details' && holders.size >= MOST_DETAILS) continue;
        holders.set(mark, appraisal);
        if (holder) continue;
        this.parents[kind].push(mark);
        hasNews = true;
      }
    }
    const last = this.rich[MOST_RICH - 1];
    if (!appraisal.isOdd && (!last || richness(appraisal) > richness(last)))
      this.rich = [...this.rich.filter((each) => richness(each) !== richness(appraisal)), appraisal]
        .sort((a, b) => richness(b) - richness(a))
        .slice(0, MOST_RICH);
    return hasNews;
  }

  /** Picks a history to vary. It prefers recent finds, which are the likeliest to lead to new code. */
  parent(dice: Dice): Appraisal {
    if (this.rich.length > 0 && dice.chance(0.15)) return dice.pick(this.rich);
    const kind = this.details.size === 0 || (this.arms.size > 0 && dice.chance(0.65)) ? 'arms' : 'details';
    const marks = this.parents[kind];
    return this[kind].get(marks[marks.length - 1 - Math.floor(dice.next() ** 2 * marks.length)] as number) as Appraisal;
  }

  /** Histories that run all the arms, and then those that add the most details, until they have `mostSteps` together. */
  picks(mostSteps: number, covered: Iterable<number>): Pick[] {
    const had = { arms: new Set<number>(), details: new Set(covered) };
    const all = [...new Set([...this.rich, ...this.arms.values(), ...this.details.values()])];
    const picks: Pick[] = [];
    let steps = 0;
    const pickOf = (appraisal: Appraisal): Pick => ({
      appraisal,
      arms: [...appraisal.arms].filter((mark) => !had.arms.has(mark)),
      details: [...appraisal.details].filter((mark) => !had.details.has(mark)),
    });
    const takeAll = (isWanted: (pick: Pick) => boolean): void => {
      // A history's worth can only fall as others are picked. If its new worth still beats the others' old ones, it is
      // the best, and they need no recount.
      const queue = all.map((appraisal) => ({ appraisal, worth: Infinity }));
      for (let next = queue.pop(); next; next = queue.pop()) {
        const pick = pickOf(next.appraisal);
        if (!isWanted(pick)) continue;
        const worth = worthOf(pick);
        const place = queue.findLastIndex((each) => each.worth <= worth) + 1;
        if (place < queue.length) queue.splice(place, 0, { ...next, worth });
        else {
          picks.push(pick);
          steps += pick.appraisal.steps.length;
          for (const kind of ['arms', 'details'] as const) for (const mark of pick[kind]) had[kind].add(mark);
        }
      }
    };
    takeAll(({ arms, appraisal }) => arms.length > 0 && !appraisal.isOdd);
    takeAll(({ arms }) => arms.length > 0);
    takeAll(({ details, appraisal }) => details.length > 0 && steps + appraisal.steps.length <= mostSteps);
    return picks;
  }
}

function worthOf({ arms, details, appraisal }: Pick): number {
  return (ARM_WORTH * arms.length + details.length) / (appraisal.cost + 12);
}

function richness({ arms, details, cost }: Appraisal): number {
  return arms.size + details.size - cost / 4;
}
