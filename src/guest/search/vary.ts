// Makes a plan that differs a little from one that has run, and still fits its shapes.

import { type ObjectShape, type Shape, UNKNOWN } from '../../protocol/shapes.js';
import { asToken, type Term } from '../../steps/history.js';
import { asTagged, type Fields } from '../../values/value.js';
import { alternativesOf, fitsShape, isPlain } from './fitting.js';
import { Maker, type Materials } from './maker.js';
import {
  answerShape,
  copyOf,
  forEachInput,
  type Move,
  movesOf,
  OPEN,
  type Plan,
  paramAt,
  type Script,
  stubsOf,
  withoutUndefinedEnd,
} from './plan.js';
import { piecesOf } from './vocabulary.js';
import { singular } from './words.js';

const MOST_MOVES = 26;
const MOST_ITEMS = 10;

class Varier {
  constructor(
    private readonly maker: Maker,
    private readonly gaps: number[],
    /** Whether only to take away, and to put usual values in place of others. */
    private readonly simplifies: boolean,
  ) {}

  args({ args, signature }: Move): Term[] {
    const { dice } = this.maker;
    const [last, next] = [paramAt(signature, args.length - 1), paramAt(signature, args.length)];
    if ((last?.isOptional || last?.isRest) && dice.chance(this.simplifies ? 0.3 : 0.08)) return args.slice(0, -1);
    const mayGrow = next && !this.simplifies && args.length < MOST_ITEMS;
    if (mayGrow && (args.length === 0 || dice.chance(0.15))) return [...args, this.maker.part(next)];
    const at = dice.below(args.length);
    const { shape = UNKNOWN, name = '' } = paramAt(signature, at) ?? {};
    return args.length === 0 ? args : args.with(at, this.term(args[at] as Term, shape, name, 0));
  }

  term(term: Term, whole: Shape, name: string, depth: number): Term {
    const { maker, simplifies } = this;
    const { dice, words } = maker;
    const fitting = alternativesOf(whole).find((each) => fitsShape(term, each));
    // An example from a README may not fit a guessed shape. It is then varied as a value of unknown shape.
    const shape = fitting ?? (whole.isGuess ? UNKNOWN : undefined);
    const isWhole = typeof term === 'object' && term !== null && !asTagged(term);
    if (!shape || dice.chance(isWhole ? 0.08 : 0.35)) return maker.value(whole, name, depth);
    if (shape.kind === 'literal' || shape.kind === 'template') return maker.value(whole, name, depth);
    if (typeof term === 'boolean') return !term;
    if (typeof term === 'number')
      return simplifies ? Number(term.toPrecision(1)) : words.changedNumber(term, name, this.gaps);
    if (typeof term === 'string')
      return simplifies ? this.shorter(term) : words.changedText(term, shape.kind === 'string' ? shape.samples : []);
    if (Array.isArray(term)) return this.items(term, shape, singular(name), depth + 1);
    if (isPlain(term)) return this.fields(term, shape.kind === 'object' ? shape : undefined, depth + 1);
    return simplifies && asToken(term) ? term : maker.value(whole, name, depth);
  }

  private shorter(text: string): string {
    const parts = piecesOf(text);
    const { dice } = this.maker;
    return parts.toSpliced(dice.below(parts.length), dice.pickEarly([1, 2, 4, 8])).join('');
  }

  private items(items: Term[], shape: Shape, name: string, depth: number): Term[] {
    const { maker } = this;
    const [at, choice] = [maker.dice.below(items.length), maker.dice.next()];
    const item =
      shape.kind === 'tuple' ? (shape.items[at] ?? shape.items.at(-1))?.shape : 'item' in shape && shape.item;
    const varied = (): Term => this.term(items[at] as Term, item || UNKNOWN, name, depth);
    if (shape.kind === 'tuple') return items.length > 0 ? items.with(at, varied()) : items;
    if (choice < (this.simplifies ? 0.5 : 0.15)) return items.toSpliced(at, 1);
    if (items.length > 0 && (choice > 0.45 || this.simplifies || items.length >= MOST_ITEMS))
      return items.with(at, varied());
    const added = items.length > 0 && choice < 0.3 ? varied() : maker.value(item || UNKNOWN, name, depth);
    return items.toSpliced(maker.dice.below(items.length + 1), 0, added);
  }

  private fields(fields: Fields, given: ObjectShape | undefined, depth: number): Fields {
    const { maker } = this;
    const shape = given ?? { kind: 'object', fields: [], entries: { key: UNKNOWN, item: UNKNOWN } };
    const [keys, choice] = [Object.keys(fields), maker.dice.next()];
    const absent = shape.fields.filter(({ name }) => !Object.hasOwn(fields, name) && name !== '$');
    if (!this.simplifies && (keys.length === 0 || choice < 0.3)) {
      const field = absent.length > 0 && (!shape.entries || maker.dice.chance(0.6)) && maker.dice.pick(absent);
      if (field) return { ...fields, [field.name]: maker.part(field, depth) };
      const key = shape.entries && maker.key(shape);
      const isFree = key && !shape.fields.some(({ name }) => name === key) && keys.length < MOST_ITEMS;
      if (isFree) return { ...fields, [key]: maker.entry(shape, key, depth) };
    }
    if (keys.length === 0) return fields;
    const key = maker.dice.pick(keys);
    const field = shape.fields.find(({ name }) => name === key);
    if ((!field || field.isOptional) && choice > (this.simplifies ? 0.5 : 0.85))
      return Object.fromEntries(Object.entries(fields).filter(([each]) => each !== key));
    return {
      ...fields,
      [key]: this.term(fields[key] as Term, field?.shape ?? shape.entries?.item ?? UNKNOWN, key, depth),
    };
  }

  script(script: Script): Script {
    const { dice } = this.maker;
    const { answers, signature, stub } = script;
    const [at, choice, shape] = [dice.below(answers.length), dice.next(), answerShape(signature)];
    if (this.simplifies && choice < 0.5)
      return dice.pick([
        { ...script, deed: undefined },
        { ...script, failsAt: undefined },
        { ...script, answers: answers.slice(0, 1) },
      ]);
    if (choice < 0.1)
      return { ...script, failsAt: script.failsAt === undefined ? dice.pickEarly([0, 1, 2]) : undefined };
    if (choice < 0.25 || answers.length === 0)
      return { ...script, deed: { at: dice.pickEarly([0, 1, 2, 3, 4]), move: OPEN } };
    if (choice < 0.4 && answers.length < 4)
      return { ...script, answers: [...answers, this.maker.value(shape, stub.name, 1)] };
    return { ...script, answers: answers.with(at, this.term(answers[at] as Term, shape, stub.name, 1)) };
  }
}

/** Removes a move. Later moves on its result go to its receiver instead, so `a.add(1).size()` becomes `a.size()`. */
function withoutMove(moves: Plan['moves'], { id, offer: { target: source } }: Move): Plan['moves'] {
  return moves.flatMap((move): Plan['moves'] => {
    if (move === OPEN) return [move];
    const { target } = move.offer;
    if (move.id === id) return [];
    const follows = target?.$ === 'made' && target.id === id && source?.$ === 'made';
    return [follows ? { ...move, offer: { ...move.offer, target: { ...target, id: source.id } } } : move];
  });
}

function changeOnce(plan: Plan, materials: Materials, gaps: number[], simplifies: boolean, mayGrow: boolean): void {
  const { dice } = materials;
  const [moves, stubs, choice] = [movesOf(plan), stubsOf(plan), dice.next()];
  if (mayGrow && choice < 0.35 && plan.moves.length < MOST_MOVES) {
    const at = dice.chance(0.5) ? plan.moves.length : 1 + dice.below(plan.moves.length);
    plan.moves.splice(at, 0, ...Array(dice.pickEarly([1, 2, 3, 4])).fill(OPEN));
  } else if (moves.length > 1 && choice > (simplifies ? 0.4 : 0.88))
    plan.moves = withoutMove(plan.moves, dice.pick(moves));
  else if (stubs.length > 0 && dice.chance(0.35)) {
    const [id, maker] = [dice.pick(stubs), new Maker(materials, plan)];
    plan.scripts.set(id, new Varier(maker, gaps, simplifies).script(plan.scripts.get(id) as Script));
    plan.moves.unshift(...maker.before);
  } else if (moves.length > 0) {
    const taking = moves.filter(({ signature }) => signature.params.length > 0);
    const move = dice.pick(taking.length > 0 ? taking : moves);
    const maker = new Maker(materials, plan, moves.slice(0, moves.indexOf(move)));
    const args = withoutUndefinedEnd(new Varier(maker, gaps, simplifies).args(move), move.signature);
    plan.moves.splice(plan.moves.indexOf(move), 1, ...maker.before, { ...move, args });
  }
}

/** `mayGrow`: there are objects to go on with. Throws an Unmakeable. */
export function varied(parent: Plan, materials: Materials, gaps: number[], mayGrow: boolean): Plan {
  const plan = copyOf(parent);
  for (let left = materials.dice.pickEarly([1, 1, 2, 3]); left > 0; left--)
    changeOnce(plan, materials, gaps, false, mayGrow);
  return plan;
}

/** Puts a usual value in the place of a made-up one, wherever that stands. Tells whether there was one. */
function replaceUnusual(plan: Plan, { dice, words }: Materials): boolean {
  const unusual: [Term, string][] = [];
  for (const move of movesOf(plan))
    forEachInput(move, (part, name) => {
      if ((typeof part === 'string' || typeof part === 'number') && !words.usual.has(part)) unusual.push([part, name]);
    });
  if (unusual.length === 0) return false;
  const [old, name] = dice.pick(unusual);
  const usual = typeof old === 'string' ? words.text(name) : words.number(name);
  const replaced = (terms: Term[]): Term[] =>
    JSON.parse(JSON.stringify(terms), function (this: Fields, _, part) {
      return part === old && this.$ === undefined ? usual : part;
    });
  plan.moves = movesOf(plan).map((move) => ({ ...move, args: replaced(move.args) }));
  for (const [id, script] of plan.scripts) plan.scripts.set(id, { ...script, answers: replaced(script.answers) });
  return true;
}

export function simplified(parent: Plan, materials: Materials): Plan {
  const plan = copyOf(parent);
  if (!(materials.dice.chance(0.4) && replaceUnusual(plan, materials))) changeOnce(plan, materials, [], true, false);
  return plan;
}
