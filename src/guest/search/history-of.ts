import {
  asTerm,
  asToken,
  type History,
  mapTagged,
  type Reference,
  type Step,
  type Term,
  withSteps,
} from '../../steps/history.js';
import { fromTagged } from '../../values/value.js';
import type { Plan } from './plan.js';

/** An execution's steps as a history, numbered in the order in which they began. */
export function historyOf(steps: Step[], { scripts }: Plan): History {
  const ids = new Map<number, number>();
  const numbered = (id: number): number => ids.set(id, ids.size + 1).size;
  const reference = (to: Reference): Reference => (to.$ === 'made' ? { ...to, id: ids.get(to.id) ?? 0 } : to);
  const term = (given: Term): Term =>
    mapTagged(given, (tagged) => {
      const token = asToken(fromTagged(tagged));
      return token && asTerm(token.$ === 'made' ? reference(token) : token);
    });
  const commands = new Set<number>();
  const renumbered = (step: Step): Step => ({
    ...step,
    id: numbered(step.id),
    target: step.target && reference(step.target),
    args: step.args.map(term),
    turns: step.turns?.map((turn) => {
      if (turn.steps.some(({ op }) => op !== 'get')) commands.add(turn.stub);
      const answer = 'value' in turn.answer ? { ...turn.answer, value: term(turn.answer.value) } : turn.answer;
      return { ...turn, id: numbered(turn.id), steps: turn.steps.map(renumbered), answer };
    }),
  });
  const all = steps.map(renumbered);
  const stubs = [...scripts].map(([id, { stub }]) => [id, commands.has(id) ? { ...stub, isCommand: true } : stub]);
  return withSteps({ steps: all, stubs: Object.fromEntries(stubs) }, all);
}
