// Spends the budget in two rounds. Most differences show after a short search, so only the exports that have shown none
// get a long one.

import type { History } from '../../steps/history.js';
import type { Project } from '../project.js';
import type { Change, Sides } from './changes.js';
import type { Plan } from './plan.js';
import type { Scope } from './scope.js';
import { Search } from './search.js';
import type { Tally } from './tally.js';
import { type Difference, Trials } from './trials.js';

/** In executions on one side: for all exports together, the bounds for one, and what one gets in the first round. */
const BUDGET = { all: 6000, least: 250, most: 2000, glance: 350 };

export interface Findings {
  differences: Difference[];
  /** The inputs that ran to a result on both sides. */
  compared: History[];
}

export async function findDifferences(
  projects: Sides<Project>,
  scope: Scope,
  plan: Plan,
  tally: Tally,
  given: number | undefined,
): Promise<Findings> {
  const search = new Search(projects, scope, plan);
  const trials = new Trials(projects, plan.surface, tally, (history) => search.fitOf(history));
  const compared: History[] = [];
  /**
   * Whether an export needs no second round: one of its changes has caused a difference, and each of the others has
   * too, or has run in all its branches.
   */
  const isSettled = (changes: Change[]): boolean => {
    const isCause = (change: Change): boolean => trials.differences.some(({ cause }) => cause?.change === change);
    const hasRunWhole = (change: Change): boolean =>
      tally.spots.every((spot) => spot.change !== change || tally.isReached(spot));
    return changes.some(isCause) && changes.every((change) => isCause(change) || hasRunWhole(change));
  };
  let spent = 0;
  for (const most of [BUDGET.glance, Number.POSITIVE_INFINITY]) {
    const open = [...plan.subjects].filter(([, changes]) => !isSettled(changes)).map(([pair]) => pair);
    projects.new.phase('searching for inputs');
    const share = Math.round(BUDGET.all / (await search.countEntries(open)));
    const budget = Math.min(most, given ?? Math.max(BUDGET.least, Math.min(BUDGET.most, share)));
    // The second round repeats the first one's inputs before it finds new ones, so it needs a clearly larger budget.
    if (budget < (given === undefined ? 1.5 * spent : spent + 1)) break;
    spent = budget;
    const inputs = await search.inputs(
      open,
      tally.spots.flatMap(({ branches }) => branches),
      budget,
    );
    projects.new.phase('comparing');
    const played = await trials.play(inputs, false);
    for (const { history, sights, judgement } of played) {
      if (judgement === 'unjudged') plan.noteObstacle(history, sights);
      else {
        tally.count(history, sights.new.traits, judgement === 'alike' ? 'alike' : 'differing');
        compared.push(history);
      }
    }
    projects.new.phase('shrinking');
    await trials.noteDifferences(played);
  }
  return { differences: trials.differences, compared };
}
