// For `jinsta diff`, a search stays near the changed branches and keeps all that it tries: two versions often differ
// on an input that runs nothing new in either.

import type { History } from '../../steps/history.js';
import type { Dice } from './dice.js';
import type { Execution } from './execution.js';
import { historyOf } from './history-of.js';
import type { Appraisal } from './marks.js';

const MOST_NEAR = 200;

export class Aim {
  readonly tried: History[] = [];
  private readonly known = new Set<string>();
  /** By changed branch, inputs that have run it. */
  private readonly near = new Map<number, Appraisal[]>();

  constructor(private readonly branches: number[]) {}

  /**
   * Keeps an execution's history. `appraisal` is absent where it has changed the built-ins. A step that crashed is kept
   * too, since the other side may not crash there.
   */
  note({ taken, ending, plan }: Execution, appraisal?: Appraisal): void {
    const steps = appraisal?.steps ?? taken.map(({ step }) => step);
    const isWhole = steps.length === taken.length && ending && !('isUnfit' in ending || 'isEndless' in ending);
    const history = historyOf(
      (isWhole ? [...steps, ending.step] : steps).map(({ seen: _, ...step }) => step),
      plan,
    );
    if (history.steps.length === 0 || this.known.size === this.known.add(JSON.stringify(history)).size) return;
    this.tried.push(history);
    for (const branch of this.branches) {
      if (!appraisal?.arms.has(branch)) continue;
      const holders = this.near.get(branch) ?? [];
      if (holders.length < MOST_NEAR) this.near.set(branch, [...holders, appraisal]);
    }
  }

  /** Each changed branch gets the same share, however seldom it runs. */
  parent(dice: Dice): Appraisal | undefined {
    return this.near.size > 0 && dice.chance(0.5) ? dice.pick(dice.pick([...this.near.values()])) : undefined;
  }
}
