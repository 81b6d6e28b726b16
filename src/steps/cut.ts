// Cuts a history down to the steps that matter. It plays nothing itself: it yields each shorter history that it
// wants tried, and is told whether that one still does what it must.

import { type History, idsUnder, neededIds, type Step, withSteps } from './history.js';

export type Cutting = Generator<History, History, boolean>;

const MOST_TRIES = 150;

/** The steps with the given ids, and all that make what those use. */
function withMakers({ steps }: History, ids: ReadonlySet<number>): Set<Step> {
  const [kept, needed] = [new Set<Step>(), new Set<number>()];
  for (const step of steps.toReversed()) {
    const settlesNeeded = step.op === 'await' && neededIds(step).some((id) => needed.has(id));
    if (!ids.has(step.id) && !settlesNeeded && !idsUnder(step).some((id) => needed.has(id))) continue;
    kept.add(step);
    for (const id of neededIds(step)) needed.add(id);
  }
  return kept;
}

/** One step, after those that make what it uses. */
export function upTo(history: History, id: number): History {
  const kept = withMakers(history, new Set([id]));
  return withSteps(
    history,
    history.steps.filter((step) => kept.has(step)),
  );
}

/** Keeps the steps with the given ids. Of the others it drops as many as it can, in ever smaller runs from the end. */
export function* cutDown(whole: History, ids: ReadonlySet<number>): Cutting {
  const kept = withMakers(whole, ids);
  const last = whole.steps.findLastIndex((step) => kept.has(step));
  let history = withSteps(whole, whole.steps.slice(0, last + 1));
  const spare = (): Step[] => history.steps.filter((step) => !kept.has(step));
  let tries = 0;
  for (let size = spare().length; size > 0 && tries < MOST_TRIES; size = size === 1 ? 0 : Math.ceil(size / 2)) {
    for (let end = spare().length; end > 0 && tries < MOST_TRIES; end -= size) {
      const dropped = new Set(spare().slice(Math.max(0, end - size), end));
      if (dropped.size === 0) continue;
      const shorter = withSteps(
        history,
        history.steps.filter((step) => !dropped.has(step)),
      );
      tries++;
      if (yield shorter) history = shorter;
    }
  }
  return history;
}
