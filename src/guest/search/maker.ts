// Makes inputs that fit their shapes, for one plan.

import type { Example } from '../../protocol/search.js';
import { type ObjectShape, type Part, type Shape, type Signature, UNKNOWN } from '../../protocol/shapes.js';
import { asTerm, type Term } from '../../steps/history.js';
import { isBlank } from '../../steps/sketch.js';
import { type Fields, UNDEFINED, type Value } from '../../values/value.js';
import type { Dice } from './dice.js';
import { fitsPart, isPlain } from './fitting.js';
import {
  answerShape,
  forEachInput,
  type Move,
  movesOf,
  type Offer,
  OPEN,
  type Plan,
  paramAt,
  withoutUndefinedEnd,
} from './plan.js';
import type { Vocabulary } from './vocabulary.js';
import { DATES, singular, suggestedBy } from './words.js';

/** Thrown for a shape of which no value can be written. */
export class Unmakeable {
  constructor(readonly what: string) {}
}

/** What all plans of a search are made with. */
export interface Materials {
  dice: Dice;
  words: Vocabulary;
  examples: Example[];
  /** What gives an object that may stand for one of this shape. */
  makerOf(shape: ObjectShape): Offer | undefined;
}

/** From this depth on, optional fields are left out and lists are mostly empty. */
const SPARE_DEPTH = 4;
const MOST_DEPTH = 9;
/** Nobody would write, or read, a larger input. */
const MOST_PARTS = 300;
const MOST_STUB_PARAMS = 7;
const LENGTHS = [2, 3, 1, 2, 4, 0, 3, 5, 6];
const MISFITS: Term[] = [7, 'text', null, UNDEFINED, true, {}, []];
const ORDERS = ['a < b ? -1 : a > b ? 1 : 0', 'a < b ? 1 : a > b ? -1 : 0'];
export const ERROR: Term = { $: 'Error', value: { message: 'failed' } };

const functionOf = (names: string[], returns: Shape): Signature => ({
  params: names.map((name) => ({ name, shape: UNKNOWN })),
  returns,
});

export class Maker {
  /** The moves that make what the inputs need, and must come first. */
  readonly before: Move[] = [];
  readonly dice: Dice;
  readonly words: Vocabulary;
  /**
   * The plan's strings and numbers so far. They are reused, since `get(key)` finds something only with the key of an
   * earlier `set`.
   */
  private readonly earlier: { name: string; value: Value; member: string }[] = [];
  private member = '';
  private parts = 0;

  constructor(
    private readonly materials: Materials,
    readonly plan: Plan,
    /** The moves whose results the inputs may use. */
    private readonly past: Move[] = [],
  ) {
    ({ dice: this.dice, words: this.words } = materials);
    for (const move of movesOf(plan)) {
      this.member = move.offer.name;
      forEachInput(move, (value, name) => this.note(name, value));
    }
    this.member = '';
  }

  move(offer: Offer, example?: Example, depth = 0): Move {
    const { dice } = this;
    const signature = dice.pick(offer.signatures);
    this.member = offer.name;
    const written = this.materials.examples.filter(({ name }) => name === offer.name);
    const given = example ?? (written.length > 0 && dice.chance(0.25) ? dice.pick(written) : undefined);
    const args = (given && this.filled(given.args, signature)) ?? this.list(signature.params, depth);
    return { id: ++this.plan.lastId, offer, signature, args: withoutUndefinedEnd(args, signature) };
  }

  part({ name, shape }: Part, depth = 0): Term {
    return this.value(shape, name, depth);
  }

  value(shape: Shape, name: string, depth: number): Term {
    const { dice, words } = this;
    if (depth > MOST_DEPTH) throw new Unmakeable('a value that has no end');
    if (++this.parts > MOST_PARTS) throw new Unmakeable('a value of hundreds of parts');
    const some = (make: () => Term): Term[] => Array.from({ length: this.length(depth) }, make);
    const item = (of: Shape): Term => this.value(of, singular(name), depth + 1);
    switch (shape.kind) {
      case 'string':
        return this.again(name, 'string') ?? this.note(name, words.text(name, shape.samples, shape.isTrimmed));
      case 'number':
        return this.again(name, 'number') ?? this.note(name, words.number(name, shape.samples));
      case 'boolean':
        return dice.chance(0.55);
      case 'bigint':
        return { $: 'bigint', value: String(Math.round(words.number(name))) };
      case 'void':
        return UNDEFINED;
      case 'literal':
        return words.take(shape.value);
      case 'misfit':
        return dice.pick(MISFITS);
      case 'template':
        return words.take(shape.texts.reduce((text, next, i) => `${text}${item(shape.holes[i - 1] as Shape)}${next}`));
      case 'union':
        return this.oneOf(shape.of, name, depth);
      case 'promise':
        return this.value(shape.item, name, depth + 1);
      case 'array':
        return this.ordered(
          some(() => item(shape.item)),
          name,
        );
      case 'set':
        return { $: 'Set', value: [...new Set(some(() => item(shape.item)))] };
      case 'map':
        return {
          $: 'Map',
          value: [
            ...new Map(some(() => [this.value(shape.key, 'key', depth + 1), item(shape.item)]) as [Term, Term][]),
          ],
        };
      case 'tuple':
        return this.list(shape.items, depth + 1);
      case 'builtin':
        return this.builtin(shape.name);
      case 'unmakeable':
        throw new Unmakeable(shape.name);
      case 'object':
        return this.object(shape, name, depth);
      default:
        return this.anything(name, depth, shape.kind === 'generic');
    }
  }

  /** A key of the caller's choice. */
  key({ entries }: ObjectShape): string {
    const isNamed = entries && entries.key.kind !== 'unknown' && this.dice.chance(0.7);
    const key = isNamed ? this.value(entries.key, 'key', MOST_DEPTH) : this.words.key();
    return typeof key === 'object' || /^(\$|__proto__|)$/.test(String(key)) ? 'a' : String(key);
  }

  /** Plain data of any form, as JSON has it. */
  data(depth: number): Term {
    const { dice } = this;
    if (depth > 2 || dice.chance(depth * 0.3))
      return dice.chance(0.1) ? dice.pick([null, true]) : this.anything('', depth, true);
    const parts = Array.from({ length: Math.min(this.length(depth), 3) }, () => this.data(depth + 1));
    return dice.chance(0.3) ? parts : Object.fromEntries(parts.map((part) => [this.words.key(), part]));
  }

  private list(parts: Part[], depth: number): Term[] {
    const least = parts.findLastIndex(({ isOptional, isRest }) => !isOptional && !isRest) + 1;
    const count = least + this.dice.below(parts.length - least + 1);
    const taken = parts.at(-1)?.isRest && this.dice.chance(0.6) ? parts : parts.slice(0, count);
    return taken.flatMap((part) =>
      Array.from({ length: part.isRest ? 1 + this.dice.below(3) : 1 }, () => this.part(part, depth)),
    );
  }

  /** An example's arguments with their blanks filled in, unless the declared types refuse them. */
  private filled(args: Value[], signature: Signature): Term[] | undefined {
    const fill = (term: Value, part: Part): Term => {
      if (isBlank(term)) return this.part(part, 1);
      if (Array.isArray(term)) return term.map((each) => fill(each, { name: '', shape: UNKNOWN }));
      if (!isPlain(term)) return term;
      return Object.fromEntries(
        Object.entries(term).map(([name, each]) => [name, fill(each, { name, shape: UNKNOWN })]),
      );
    };
    const terms = args.map((arg, i) => fill(arg, paramAt(signature, i) ?? { name: '', shape: UNKNOWN }));
    const fit = signature.params.every((param, i) => param.shape.isGuess || param.isRest || fitsPart(terms[i], param));
    return fit && (terms.length === 0 || paramAt(signature, terms.length - 1)) ? terms : undefined;
  }

  private length(depth: number): number {
    return depth >= SPARE_DEPTH
      ? Number(depth === SPARE_DEPTH && this.dice.chance(0.4))
      : Math.min(this.dice.pickEarly(LENGTHS), 6 - 2 * Math.max(depth - 1, 0));
  }

  /** A list of numbers is often one that must be in order. */
  private ordered(items: Term[], name: string): Term[] {
    const isSorted = items.every((each) => typeof each === 'number') && (/sorted/i.test(name) || this.dice.chance(0.5));
    return isSorted ? (items as number[]).sort((a, b) => a - b) : items;
  }

  private note(name: string, value: Value): Value {
    if (typeof value === 'string' || typeof value === 'number') this.earlier.push({ name, value, member: this.member });
    return value;
  }

  private again(name: string, type: string): Value | undefined {
    const { dice, earlier } = this;
    const share = this.plan.moves.length > 1 ? 0.55 : 0.15;
    if (earlier.length === 0 || !dice.chance(share)) return undefined;
    const mayDiffer = this.plan.moves.length > 1 && dice.chance(0.2);
    const like = earlier.filter((each) => typeof each.value === type && (mayDiffer || each.name === name));
    const chosen = like.length > 0 ? dice.pick(like) : undefined;
    // A value is reused mostly by another method, as `get` after `set`. The same method mostly gets a new one, since
    // `push(1); push(1)` couldn't show a wrong order.
    return chosen?.member === this.member && this.plan.moves.length > 1 && dice.chance(0.7) ? undefined : chosen?.value;
  }

  private oneOf(shapes: Shape[], name: string, depth: number): Term {
    const isEmpty = (shape: Shape): boolean =>
      shape.kind === 'misfit' || (shape.kind === 'literal' && typeof shape.value === 'object');
    const full = shapes.filter((each) => !isEmpty(each));
    const ends = shapes.filter(({ kind }) => kind !== 'object');
    const among =
      depth >= SPARE_DEPTH && ends.length > 0 ? ends : full.length > 0 && this.dice.chance(0.6) ? full : shapes;
    const chosen = this.dice.pick(among);
    try {
      return this.value(chosen, name, depth);
    } catch (error) {
      const others = shapes.filter((each) => each !== chosen);
      if (!(error instanceof Unmakeable) || others.length === 0 || depth > SPARE_DEPTH) throw error;
      return this.oneOf(others, name, depth);
    }
  }

  private anything(name: string, depth: number, isSimple: boolean): Term {
    const { kind, texts, numbers } = suggestedBy(name);
    const { dice, plan } = this;
    if (!isSimple) {
      if (kind === 'function' || kind === 'comparator')
        return this.stub(functionOf(['value'], { kind: 'void' }), name, depth);
      if (kind === 'boolean') return dice.chance(0.5);
      if (kind === 'options') return {};
      if (kind === 'array') return this.value({ kind: 'array', item: UNKNOWN }, name, depth);
      if (kind === 'data') return this.data(Math.min(depth, 2));
    }
    const isFree = /^(key|value)$/.test(name) || !texts === !numbers;
    return this.value({ kind: isFree ? plan.flavour : texts ? 'string' : 'number' }, name, depth);
  }

  private builtin(name: string): Term {
    const { dice } = this;
    const bytes = dice.pick(['68656c6c6f', '0102ff', '', '6162']);
    if (name === 'Date') return { $: name, value: dice.pick(DATES) };
    if (name === 'RegExp')
      return { $: name, value: { source: dice.pick(['a', '\\d+', '[a-z]+']), flags: dice.pick(['', 'g']) } };
    if (name === 'URL') return { $: name, value: dice.pick(['https://example.com/a?b=2', 'http://example.org/']) };
    if (name === 'URLSearchParams') return { $: name, value: `${this.words.key()}=2` };
    if (name.endsWith('Array')) {
      const { length } = bytes;
      const numbers =
        name === 'Uint8Array' && dice.chance(0.5)
          ? (bytes.match(/../g) ?? []).map((hex) => Number.parseInt(hex, 16))
          : Array.from({ length: length < 10 ? length / 2 : dice.pick([1, 4, 8, 12, 16]) }, () => dice.below(10));
      return { $: name, value: numbers.map((each) => (name[0] === 'B' ? { $: 'bigint', value: `${each}` } : each)) };
    }
    return name.endsWith('Error')
      ? { ...(ERROR as Fields), ...(name !== 'Error' && { class: name }) }
      : { $: name, value: bytes };
  }

  private object(shape: ObjectShape & Shape, name: string, depth: number): Term {
    const { dice } = this;
    const [signature] = shape.signatures ?? [];
    const made = depth < (shape.instanceOf ? SPARE_DEPTH : 1) ? this.made(shape, depth) : undefined;
    if (made) return made;
    if (signature?.constructs) throw new Unmakeable('a class');
    if (signature) return this.stub(signature, name, depth);
    if (shape.instanceOf && shape.isGuess && shape.fields.length === 0) throw new Unmakeable(shape.instanceOf.name);
    // A guessed record with only `_private` fields is one of the code's own objects, which no caller would write out.
    const isPrivate = ({ name: key }: Part): boolean => /^_(?!id$)/.test(key);
    if (shape.isGuess && !shape.entries && shape.fields.length > 0 && shape.fields.every(isPrivate))
      throw new Unmakeable("one of the code's own objects");
    if (shape.isGuess && shape.fields.length === 0 && !shape.entries) return this.data(0);
    const share = depth >= SPARE_DEPTH ? 0 : Math.min(dice.pick([0.3, 0.6]), 3 / shape.fields.length);
    const fields: Fields = {};
    for (const field of shape.fields) {
      if (field.name === '$' || (field.isOptional && !dice.chance(share))) continue;
      try {
        const term = this.part(field, depth + 1);
        if (!field.isOptional || term !== UNDEFINED) fields[field.name] = term;
      } catch (error) {
        if (!(error instanceof Unmakeable) || !(field.isOptional || shape.isGuess)) throw error;
      }
    }
    for (let left = shape.entries ? Math.min(this.length(depth), 3) : 0; left > 0; left--) {
      const key = this.key(shape);
      if (!shape.fields.some((field) => field.name === key)) fields[key] = this.entry(shape, key, depth + 1);
    }
    return fields;
  }

  entry({ entries }: ObjectShape, key: string, depth: number): Term {
    const item = entries?.item ?? UNKNOWN;
    return item.kind === 'unknown' ? this.data(depth) : this.value(item, key, depth);
  }

  /**
   * Has the project's own code make an object of this shape, or gives `undefined`. An object with async methods is
   * mostly left to stubs, whose answers the search can vary.
   */
  private made(shape: ObjectShape, depth: number): Term | undefined {
    const offer = this.materials.makerOf(shape);
    const isService = shape.fields.some(
      ({ shape: field }) => field.kind === 'object' && field.signatures?.[0]?.returns.kind === 'promise',
    );
    if (!offer || this.dice.chance(isService ? 0.8 : shape.instanceOf ? 0 : 0.25)) return undefined;
    const earlier = [...this.past, ...this.before].filter((move) => move.offer === offer);
    if (earlier.length > 0 && this.dice.chance(0.4))
      return asTerm({ $: 'made', id: this.dice.pick(earlier).id, path: [] });
    const move = this.move(offer, undefined, depth + 1);
    this.before.push(move);
    return asTerm({ $: 'made', id: move.id, path: [] });
  }

  private stub(signature: Signature, name: string, depth: number): Term {
    const { dice, plan } = this;
    const [id, shape] = [++plan.lastId, answerShape(signature)];
    const params = signature.params
      .slice(0, MOST_STUB_PARAMS)
      .map((param) => `${param.isRest ? '...' : ''}${/^[a-z_$][\w$]*$/i.test(param.name) ? param.name : 'value'}`);
    const compares = suggestedBy(name).kind === 'comparator' || (`${params}` === 'a,b' && shape.kind === 'number');
    // The order of a visitor's calls is a part of the result. That of a predicate's or a collaborator's is not.
    const isVisitor = suggestedBy(name).kind === 'function' && !/predicate/i.test(name);
    const stub = compares
      ? { name, params: ['a', 'b'], expression: dice.pickEarly(ORDERS) }
      : { name, params, ...(isVisitor && { isCommand: true as const }) };
    const count = compares || shape.kind === 'void' ? 0 : dice.pickEarly([1, 2, 3]);
    const answers = Array.from({ length: count }, () =>
      this.value(shape, name.replace(/^(get|find|load|fetch)/, ''), depth + 1),
    );
    const deed = dice.chance(0.4) ? ({ at: dice.pickEarly([0, 1, 2, 3]), move: OPEN } as const) : undefined;
    plan.scripts.set(id, { stub, signature, answers, isAsync: signature.returns.kind === 'promise', deed });
    return asTerm({ $: 'stub', id });
  }
}
