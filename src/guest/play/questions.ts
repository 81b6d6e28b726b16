// Ends a case with calls that show its objects' state, such as `cart.total()`. It uses only those that callers were
// seen to make.

import type { Questions } from '../../protocol/play.js';
import { SMALL_FIELD_BYTES } from '../../protocol/play.js';
import { type History, idsUnder, type Made, neededIds, type Step } from '../../steps/history.js';
import { hasBlank, isBlank, natureOf } from '../../steps/sketch.js';
import { Encoder, TooBig } from '../../values/encode.js';
import { className, inheritedData } from '../../values/reflect.js';
import { asTagged } from '../../values/value.js';
import type { Player } from './player.js';

const MOST_OBJECTS = 3;
const MOST_PER_OBJECT = 8;
const MOST_REPEATED = 3;
const LONGEST_ANSWER = 4000;
const ITERATOR = /^(\w[\w ]* Iterator|Iterator Helper|Generator)$/;

const isQuery = ({ op, seen, awaits, turns }: Step): boolean =>
  (op === 'call' || op === 'get') &&
  !awaits &&
  !turns &&
  seen?.ending === 'returns' &&
  !hasBlank(seen.value) &&
  asTagged(seen.value)?.$ !== 'undefined';

const textOf = ({ op, target, args }: Step): string => JSON.stringify([op, target, args]);

/** The objects that the history's own steps gave, the one used last first. */
function objectsOf(player: Player, { steps }: History): { id: number; object: object }[] {
  const own = new Set(steps.map(({ id }) => id));
  const ids = new Set(steps.toReversed().flatMap((step) => [step.id, ...neededIds(step)]));
  return [...ids]
    .flatMap((id) => {
      const object = own.has(id) ? player.values.madeBy(id) : undefined;
      const nature = typeof object === 'object' && object !== null && natureOf(player.runtime.realm, object);
      return nature === 'instance' || nature === 'members' ? { id, object: object as object } : [];
    })
    .filter(({ object }, i, all) => all.findLastIndex((other) => other.object === object) === i)
    .slice(0, MOST_OBJECTS);
}

function isLargeField({ runtime: { realm } }: Player, object: object, key: string): boolean {
  const value = Object.getOwnPropertyDescriptor(realm.unwrap(object), key)?.value;
  if (typeof value === 'function') return false;
  try {
    return (
      JSON.stringify(new Encoder(realm, { bytes: 2 * LONGEST_ANSWER, levels: 60 }).encode(value)).length >
      SMALL_FIELD_BYTES
    );
  } catch (error) {
    if (error instanceof TooBig) return false;
    throw error;
  }
}

/** `history` has just been played. Gives the steps to end it with. */
export function questionsFor(player: Player, history: History, known: Questions): Step[] {
  const { realm } = player.runtime;
  const { steps } = history;
  let nextId = Math.max(...steps.flatMap(idsUnder)) + 1;
  const step = (op: Step['op'], id: number, ...path: string[]): Step => ({
    id: nextId++,
    op,
    target: { $: 'made', id, path },
    args: [],
  });
  const lastQueries = steps.slice(steps.findLastIndex((each) => !isQuery(each)) + 1);
  const asked = new Set(lastQueries.map(textOf));
  const [harmless, others, fields]: [Step[], Step[], Step[]] = [[], [], []];

  for (const { id, object } of objectsOf(player, history)) {
    const prototype = Object.getPrototypeOf(realm.unwrap(object));
    if (prototype && ITERATOR.test(className(realm, prototype))) {
      const drain = step('drain', id);
      const isUnused = !steps.some((each) => neededIds(each).includes(id));
      if (isUnused && player.ask(drain)?.ending === 'returns') others.push(drain);
      continue;
    }
    const has = (op: Step['op'], key: string): boolean => {
      const member = inheritedData(realm, object, key);
      return op === 'call' ? typeof member === 'function' : member === undefined && key in realm.unwrap(object);
    };
    const earlier = steps.filter((each) => isQuery(each) && each.args.length > 0 && (each.target as Made).id === id);
    const candidates = [
      ...known.members.filter(([op, key]) => has(op, key)).map(([op, key]) => step(op, id, key)),
      ...earlier.slice(-MOST_REPEATED).map(({ op, target, args }) => ({ id: nextId++, op, target, args })),
    ];
    const kept = candidates.flatMap((question) => {
      if (asked.size === asked.add(textOf(question)).size) return [];
      const turns = player.turnsTaken;
      const first = player.ask(question);
      const [mayChange, answer] = [
        player.mayHaveChanged,
        first?.ending === 'returns' && JSON.stringify(player.sketchOf(first.value)),
      ];
      const second = player.ask(question);
      const isSteady =
        !!answer && second?.ending === 'returns' && JSON.stringify(player.sketchOf(second.value)) === answer;
      const showsData =
        !!answer && first?.value !== undefined && !isBlank(JSON.parse(answer)) && answer.length <= LONGEST_ANSWER;
      return isSteady && showsData && player.turnsTaken === turns ? { question, mayChange } : [];
    });
    for (const { question, mayChange } of kept.slice(0, MOST_PER_OBJECT))
      (mayChange ? others : harmless).push(question);
    const read = Object.keys(realm.unwrap(object)).filter(
      (key) => known.fields.includes(key) && isLargeField(player, object, key),
    );
    fields.push(...read.map((key) => step('get', id, key)));
  }
  // Questions that may change an object come after the harmless ones, whose answers they would otherwise alter.
  return [...harmless, ...others, ...fields];
}
