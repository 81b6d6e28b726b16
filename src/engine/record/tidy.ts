// Puts the logged steps and turns of one history into the form in which a person would write them.

import { groupBy } from '../../collections.js';
import type { LoggedStep, LoggedTurn } from '../../protocol/harvest.js';
import { type Made, mapTagged, type Step, type Term, TURN, type Turn } from '../../steps/history.js';
import { type Fields, isFields, type Value } from '../../values/value.js';

/** Ids are whole numbers in the log, which leaves room for the steps that are added here. */
const [BEFORE_TURN, AFTER_GIVEN] = [-0.25, 0.5];

const subjectOf = ({ target }: LoggedStep): number | undefined => (target?.$ === 'made' ? target.id : undefined);
const isIdle = ({ op, ms }: LoggedStep): boolean => op === 'await' || (op === 'wait' && !ms);

/**
 * Where a stub's promise settled before any other step, the settling becomes the stub's answer, so that it is printed
 * as a plain async function.
 */
function withPromptAnswers(steps: LoggedStep[], turns: Map<number, LoggedTurn>): LoggedStep[] {
  const kept: LoggedStep[] = [];
  const waiting = new Set<number | undefined>();
  let [lastBusy, lastAnswered] = [0, 0];
  for (const step of steps) {
    const [key] = step.target?.path ?? [];
    const turn = key === TURN.resolve || key === TURN.reject ? turns.get(subjectOf(step) ?? 0) : undefined;
    // The same goes for a stub that settles right after awaiting its own steps, as a middleware does after
    // `await next()`.
    const endsOwnSteps = !!turn && waiting.has(turn.id) && kept.at(-1)?.turn === turn.id;
    if (step.op === 'await') waiting.add(step.turn);
    if (turn && (endsOwnSteps || (turn.id > lastBusy && turn.id > lastAnswered))) {
      turn.answer = { ending: key === TURN.resolve ? 'resolves' : 'rejects', value: step.args[0] as Term };
      lastAnswered = Math.max(lastAnswered, turn.id);
      continue;
    }
    if (!isIdle(step) && step.turn === undefined) lastBusy = step.id;
    kept.push(step);
  }
  return kept;
}

/**
 * Joins a call and the `await` that follows it into one step. `until` gets, for each such step, the id of that `await`.
 */
function withAwaitsJoined(steps: LoggedStep[], until: Map<number, number>): LoggedStep[] {
  const kept: LoggedStep[] = [];
  for (const step of steps) {
    const at = step.op === 'await' ? kept.findLastIndex(({ op }) => op !== 'wait') : -1;
    const earlier = kept[at];
    if (earlier && earlier.id === subjectOf(step)) {
      kept.splice(at, kept.length, { ...earlier, awaits: true, seen: step.seen, gives: step.gives });
      until.set(earlier.id, step.id);
    } else kept.push(step);
  }
  return kept;
}

/** Replaces an unbroken run of `next()` calls that exhausts a generator with one step, `[...generator]`. */
function withDrains(steps: Step[]): Step[] {
  const kept: Step[] = [];
  const isNext = ({ op, target, args, awaits, turns, seen }: Step, id: number): boolean =>
    op === 'call' &&
    target?.$ === 'made' &&
    target.id === id &&
    `${target.path}` === 'next' &&
    args.length === 0 &&
    !awaits &&
    !turns &&
    seen?.ending === 'returns' &&
    isFields(seen.value) &&
    'done' in seen.value;
  for (let at = 0; at < steps.length; at++) {
    const step = steps[at] as Step;
    kept.push(step);
    let end = at + 1;
    while (!step.seen && end < steps.length && isNext(steps[end] as Step, step.id)) end++;
    const results = steps.slice(at + 1, end).map(({ seen }) => seen?.value as Fields);
    if (results.pop()?.done !== true) continue;
    const target: Made = { $: 'made', id: step.id, path: [] };
    kept.push({
      id: (steps[end - 1] as Step).id,
      op: 'drain',
      target,
      args: [],
      seen: { ending: 'returns', value: results.map(({ value }) => value as Value) },
    });
    at = end - 1;
  }
  return kept;
}

function withWaitsJoined(steps: Step[]): Step[] {
  const kept: Step[] = [];
  for (const step of steps) {
    const last = kept.at(-1);
    const isOneWait = step.op === 'wait' && last?.op === 'wait' && (!last.turns || !step.ms);
    if (!isOneWait) kept.push(step);
    else
      kept[kept.length - 1] = {
        ...last,
        ms: (last.ms ?? 0) + (step.ms ?? 0),
        turns: step.turns || last.turns ? [...(last.turns ?? []), ...(step.turns ?? [])] : undefined,
      };
  }
  if (kept.at(-1)?.op === 'wait' && !kept.at(-1)?.turns) kept.pop();
  return kept;
}

/**
 * Gives a variable to data that the caller passed more than once, or got from an earlier step, so that the case too
 * passes the very same object.
 */
function withGivens(steps: LoggedStep[], turns: LoggedTurn[]): LoggedStep[] {
  const givenId = (term: Term): number | undefined =>
    isFields(term) && term.$ === 'given' ? (term.id as number) : undefined;
  const answers = turns.flatMap(({ answer }) => ('value' in answer ? answer : []));
  const all = [...steps.flatMap(({ self = null, args }) => [self, ...args]), ...answers.map(({ value }) => value)];
  const uses = groupBy(all.filter(givenId), givenId);
  const named = new Map<number | undefined, number>(steps.map(({ id }) => [id, id]));
  const values: LoggedStep[] = [];
  const resolved = (term: Term, mayName: boolean): Term =>
    mapTagged(term, ({ $: type, id, value }) => {
      if (type !== 'given') return undefined;
      if (mayName && !named.has(id) && (uses.get(id)?.length ?? 0) > 1) {
        named.set(id, (id as number) + AFTER_GIVEN);
        values.push({ id: named.get(id) as number, op: 'value', args: [value as Term] });
      }
      return named.has(id) ? { $: 'made', id: named.get(id) as number, path: [] } : value;
    });
  const mended = steps.flatMap((step) => {
    const mayName = step.turn === undefined;
    const self = step.self === undefined ? undefined : resolved(step.self, mayName);
    const args = step.args.map((arg) => resolved(arg, mayName));
    return [...values.splice(0), { ...step, self, args }];
  });
  for (const answer of answers) answer.value = resolved(answer.value, false);
  return mended;
}

function asStep({ site: _, turn: __, after: ___, ...step }: LoggedStep): Step {
  return step;
}

/** `logged` and `turns` must be in the order of their ids. */
export function tidied(logged: LoggedStep[], turns: LoggedTurn[]): Step[] {
  const byId = new Map(turns.map((turn) => [turn.id, turn]));
  const steps = withGivens(withPromptAnswers(logged, byId), turns);
  const lists = groupBy(steps, ({ turn }) => turn);
  const until = new Map<number, number>();
  const outer = withAwaitsJoined(lists.get(undefined) ?? [], until).map(asStep);

  /** The outer step during which a turn was taken. One that came later than any gets a wait of its own. */
  const ownerOf = ({ id, isLate }: LoggedTurn): Step => {
    const at = outer.findLastIndex((step) => step.id < id && step.op !== 'value');
    const [before, after] = [outer[at], outer[at + 1]];
    const isWaiting = before?.op === 'wait' || (until.get(before?.id ?? 0) ?? 0) > id;
    if (before && (isWaiting || !isLate)) return before;
    if (after?.op === 'await') return after;
    outer.splice(at + 1, 0, { id: id + BEFORE_TURN, op: 'wait', ms: 0, args: [] });
    return outer[at + 1] as Step;
  };
  const owners = new Map<number, Step>();
  for (const turn of turns) {
    const { id, stub, args, answer, after } = turn;
    const own = withAwaitsJoined(lists.get(id) ?? [], until).map(asStep);
    const owner = (!turn.isLate && owners.get(after)) || ownerOf(turn);
    for (const step of own) owners.set(step.id, owner);
    owner.turns = [...(owner.turns ?? []), { id, stub, args, steps: withDrains(own), answer } satisfies Turn];
  }
  return withWaitsJoined(withDrains(outer));
}
