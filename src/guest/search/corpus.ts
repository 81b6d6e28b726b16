// Keeps, for each thing that a search has seen, the history that shows it with the plainest inputs.

import type { Dice } from './dice.js';
import type { Appraisal } from './marks.js';

/** The ways through a function can be countless. */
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
  /** Those that run the most. Small inputs reach a branch, and larger ones show what it does. */
  private rich: Appraisal[] = [];
  private readonly parents = { arms: [] as number[], details: [] as number[] };

  get isEmpty(): boolean {
    return this.details.size + this.arms.size === 0;
  }

  /** Tells what was new in it. */
  add(appraisal: Appraisal): 'arms' | 'details' | undefined {
    let news: 'arms' | 'details' | undefined;
    for (const kind of ['details', 'arms'] as const) {
      const holders = this[kind];
      for (const mark of appraisal[kind]) {
        const holder = holders.get(mark);
        if (holder ? holder.cost <= appraisal.cost : kind === 'details' && holders.size >= MOST_DETAILS) continue;
        holders.set(mark, appraisal);
        if (holder) continue;
        this.parents[kind].push(mark);
        news = kind;
      }
    }
    const last = this.rich[MOST_RICH - 1];
    if (!appraisal.isOdd && (!last || richness(appraisal) > richness(last)))
      this.rich = [...this.rich.filter((each) => richness(each) !== richness(appraisal)), appraisal]
        .sort((a, b) => richness(b) - richness(a))
        .slice(0, MOST_RICH);
    return news;
  }

  /** What was found last is likeliest to lead further. */
  parent(dice: Dice): Appraisal {
    if (this.rich.length > 0 && dice.chance(0.15)) return dice.pick(this.rich);
    const kind = this.details.size === 0 || (this.arms.size > 0 && dice.chance(0.65)) ? 'arms' : 'details';
    const marks = this.parents[kind];
    return this[kind].get(marks[marks.length - 1 - Math.floor(dice.next() ** 2 * marks.length)] as number) as Appraisal;
  }

  /** Histories that run all the arms, and then those that add the most details, until they have `mostSteps` together. */
  picks(mostSteps: number): Pick[] {
    const had = { arms: new Set<number>(), details: new Set<number>() };
    let open = [...new Set([...this.rich, ...this.arms.values(), ...this.details.values()])].map(
      (appraisal): Pick => ({ appraisal, arms: [...appraisal.arms], details: [...appraisal.details] }),
    );
    const picks: Pick[] = [];
    const worth = ({ arms, details, appraisal }: Pick): number =>
      (ARM_WORTH * arms.length + details.length) / (appraisal.cost + 12);
    for (let steps = 0; open.length > 0; ) {
      const usual = open.filter(({ arms, appraisal }) => arms.length > 0 && !appraisal.isOdd);
      const needed = usual.length > 0 ? usual : open.filter(({ arms }) => arms.length > 0);
      const fitting =
        needed.length > 0 ? needed : open.filter(({ appraisal }) => steps + appraisal.steps.length <= mostSteps);
      if (fitting.length === 0) break;
      const best = fitting.reduce((a, b) => (worth(b) > worth(a) ? b : a));
      picks.push({ ...best });
      steps += best.appraisal.steps.length;
      for (const kind of ['arms', 'details'] as const) for (const mark of best[kind]) had[kind].add(mark);
      open = open.filter((each) => {
        each.arms = each.arms.filter((mark) => !had.arms.has(mark));
        each.details = each.details.filter((mark) => !had.details.has(mark));
        return each.arms.length + each.details.length > 0;
      });
    }
    return picks;
  }
}

function richness({ arms, details, cost }: Appraisal): number {
  return arms.size + details.size - cost / 4;
}
