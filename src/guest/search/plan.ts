// A plan is what a search varies: the steps that a caller means to take, and how its stubs will answer.

import type { Part, Shape, Signature } from '../../protocol/shapes.js';
import type { Site } from '../../recorder/frame.js';
import { asToken, type Reference, type Step, type Stub, type Term, tokensIn } from '../../steps/history.js';
import { asTagged, type Value } from '../../values/value.js';

/** Something that a caller can do with an export, or with what a step gave. */
export interface Offer {
  op: Step['op'];
  target?: Reference;
  name: string;
  signatures: Signature[];
  /** The project's function behind it. */
  site?: Site;
}

export interface Move {
  id: number;
  offer: Offer;
  signature: Signature;
  /** For `wait`: the milliseconds. */
  args: Term[];
}

/** Stands for a move that is chosen when its turn comes, since only then is it known what there is to call. */
export const OPEN = 'open';

export interface Script {
  stub: Stub;
  signature: Signature;
  /** It gives these in turn, and the same again for the same arguments. */
  answers: Term[];
  isAsync: boolean;
  /** The turn at which it throws. */
  failsAt?: number;
  /** What it does, at one of its turns, with what it is handed. The move's target has the id `THIS_TURN`. */
  deed?: { at: number; move: Move | typeof OPEN };
}

export const THIS_TURN = -1;

export interface Plan {
  moves: (Move | typeof OPEN)[];
  scripts: Map<number, Script>;
  lastId: number;
  /**
   * The type to use for values that may be of any type. It is one for the whole plan, so that they can be compared with
   * each other.
   */
  flavour: 'number' | 'string';
}

export const emptyPlan = (flavour: Plan['flavour']): Plan => ({ moves: [], scripts: new Map(), lastId: 0, flavour });

export function copyOf(plan: Plan): Plan {
  return { ...plan, moves: [...plan.moves], scripts: new Map(plan.scripts) };
}

export const movesOf = ({ moves }: Plan): Move[] => moves.filter((move) => move !== OPEN);

export function paramAt({ params }: Signature, index: number): Part | undefined {
  return params[index] ?? (params.at(-1)?.isRest ? params.at(-1) : undefined);
}

/** Nobody writes `undefined` for an optional argument at the end. */
export function withoutUndefinedEnd(args: Term[], signature: Signature): Term[] {
  const isWritten = (arg: Term, i: number): boolean =>
    asTagged(arg)?.$ !== 'undefined' || !signature.params[i]?.isOptional;
  return args.slice(0, args.findLastIndex(isWritten) + 1);
}

export const answerShape = ({ returns }: Signature): Shape => (returns.kind === 'promise' ? returns.item : returns);

/** The ids of the stubs that the moves hand in, or that those stubs answer with. */
export function stubsOf(plan: Plan): number[] {
  const idsIn = (terms: Term[]): number[] => tokensIn(terms).flatMap((token) => (token.$ === 'stub' ? token.id : []));
  if (plan.scripts.size === 0) return [];
  const ids = new Set(movesOf(plan).flatMap(({ args }) => idsIn(args)));
  for (const id of ids) for (const next of idsIn(plan.scripts.get(id)?.answers ?? [])) ids.add(next);
  return [...ids];
}

/** Visits each part of a term, with the name of the parameter or field that holds it. */
export function forEachPart(term: Term, name: string, visit: (part: Value, name: string) => void): void {
  visit(term, name);
  if (typeof term !== 'object' || term === null || asToken(term)) return;
  const tagged = asTagged(term);
  if (Array.isArray(term)) for (const item of term) forEachPart(item, name, visit);
  else if (!tagged) for (const key in term) forEachPart(term[key] as Value, key, visit);
  else if (tagged.$ === 'Map' || tagged.$ === 'Set') forEachPart(tagged.value as Value, name, visit);
}

export function forEachInput({ args, signature }: Move, visit: (part: Value, name: string) => void): void {
  for (const [i, arg] of args.entries()) forEachPart(arg, paramAt(signature, i)?.name ?? '', visit);
}
