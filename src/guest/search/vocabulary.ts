// The strings and numbers of a search: where they come from, and which of them a person might have written.

import type { Example, Tokens } from '../../protocol/search.js';
import type { Value } from '../../values/value.js';
import type { Dice } from './dice.js';
import { forEachPart } from './plan.js';
import { ANY_KEYS, ANY_NUMBERS, ANY_TEXTS, suggestedBy } from './words.js';

const LONGEST_TEXT = 60;
const LARGEST_CAREFUL = 100;
/** Code allocates by a size or an offset, and no hook can stop native work on that much. */
const LARGEST_EXTENT = 20_000;
const PIECES = ['a', 'b', 'foo', 'Bar', '2', '15', ' '];

/** Words, numbers and single signs. */
export const piecesOf = (text: string): string[] => text.match(/[A-Za-z]+|\d+|./gsu) ?? [];

export class Vocabulary {
  /** The values that were taken as they are from the code, its README or a list of words. */
  readonly usual = new Set<Value>([...ANY_TEXTS, ...ANY_NUMBERS, ...ANY_KEYS, '', 0, 1]);
  private readonly phrases: string[];
  private readonly signs: string[];

  constructor(
    private readonly dice: Dice,
    readonly tokens: Tokens,
    examples: Example[],
    private readonly isCareful: boolean,
  ) {
    const written = new Set<string>();
    for (const { args } of examples)
      forEachPart(args, '', (part) => {
        if (typeof part === 'string') written.add(part);
        if (typeof part !== 'object') this.usual.add(part);
      });
    this.signs = [...new Set(tokens.texts)].filter((text) => /^[.:/,;=&|-]$/.test(text));
    this.phrases = [...written, ...tokens.phrases];
  }

  text(name: string, samples: string[] = [], isTrimmed = false): string {
    const { dice, tokens, phrases } = this;
    if (isTrimmed && dice.chance(0.2)) {
      const inner = this.text(name, samples);
      return inner && this.usual.has(inner) ? this.take(` ${inner} `) : inner;
    }
    if (samples.length > 0 && dice.chance(0.6)) return this.take(dice.pick(samples));
    const { texts } = suggestedBy(name);
    if (dice.chance(texts ? 0.7 : 0.45)) return this.take(dice.pickEarly(texts ?? ANY_TEXTS));
    if (phrases.length > 0 && dice.chance(0.4)) return this.take(dice.pick(phrases));
    if (dice.chance(0.15)) return '';
    if (tokens.texts.length > 0 && dice.chance(0.4)) return dice.pick(tokens.texts);
    return dice.chance(0.5) ? this.take(dice.pick(ANY_TEXTS)) : this.changedText(dice.pick(PIECES), samples);
  }

  changedText(text: string, samples: string[] = []): string {
    const { dice, tokens, phrases } = this;
    const piece = (): string => {
      const lists = [tokens.texts, tokens.texts, samples, PIECES].filter((list) => list.length > 0);
      return dice.chance(0.5) ? dice.pickEarly(dice.pick(lists)) : dice.pick(dice.pick(lists));
    };
    if (tokens.changed?.length && dice.chance(0.2)) return this.withChangedWords(text, tokens.changed);
    const parts = piecesOf(text);
    const at = dice.below(parts.length + 1);
    const edits: (() => unknown)[] = [
      () => parts.splice(at, 0, piece()),
      () => parts.splice(at, 0, piece(), dice.pick(PIECES)),
      () => parts.push(piece(), dice.pick(PIECES)),
      () => parts.splice(at, 1, piece()),
      () => parts.splice(at, 1 + dice.below(3)),
      () => parts.splice(at, 0, ...parts.slice(at, at + 1 + dice.below(4))),
      () =>
        parts.splice(
          at,
          1,
          /\d/.test(parts[at] ?? '1') ? String(this.number('')) : (parts[at] as string).toUpperCase(),
        ),
      () =>
        parts.splice(
          at,
          1,
          ...Array(2)
            .fill(piece())
            .join(parts[at] ?? 'a'),
        ),
      () => parts.push(piece(), dice.pick(phrases.length > 0 ? phrases : ANY_TEXTS)),
      () => parts.unshift(piece()),
    ];
    dice.pick(edits)();
    const changed = parts.join('');
    return changed.length > Math.max(LONGEST_TEXT, text.length) ? text : changed;
  }

  /**
   * Replaces a word of the text with one from the changed code, or puts such words in front of it, joined by a sign
   * that the code names: `a` may become `__proto__.a`.
   */
  private withChangedWords(text: string, changed: string[]): string {
    const { dice, signs } = this;
    const words = [...text.matchAll(/\w+/g)];
    if (words.length === 0 || text.length > LONGEST_TEXT) return dice.pick(changed);
    const { 0: old, index } = dice.pick(words);
    const path = [dice.pick(changed)];
    if (signs.length > 0 && dice.chance(0.6)) path.push(...(dice.chance(0.3) ? [dice.pick(changed)] : []), old);
    return text.slice(0, index) + path.join(path.length > 1 ? dice.pick(signs) : '') + text.slice(index + old.length);
  }

  number(name: string, samples: number[] = []): number {
    const { dice, tokens } = this;
    const near = (value: number): number =>
      this.bounded(name, Number.isInteger(value) && dice.chance(0.5) ? value + dice.pick([1, -1]) : this.take(value));
    if (samples.length > 0 && dice.chance(0.35)) return near(dice.pick(samples));
    const { numbers } = suggestedBy(name);
    if (numbers && dice.chance(0.75)) return this.bounded(name, this.take(dice.pickEarly(numbers)));
    if (tokens.numbers.length > 0 && dice.chance(0.2)) return near(dice.pick(tokens.numbers));
    return dice.chance(0.12) ? dice.pick([0, 1, 0, 1, -1]) : dice.pickEarly(ANY_NUMBERS);
  }

  /** `gaps` say how far the comparisons of the last execution were from their boundaries. */
  changedNumber(value: number, name: string, gaps: number[]): number {
    const { dice } = this;
    const step =
      gaps.length > 0 && dice.chance(0.65)
        ? dice.pick(gaps) * dice.pick([1, -1]) + dice.pick([0, 0, 1, -1])
        : dice.pick([1, -1, 1, -1, 2, value, 9 * value, -Math.ceil(value / 2), -2 * value]);
    return this.bounded(name, Number((value + step).toFixed(2)));
  }

  key(): string {
    const { dice, tokens } = this;
    const usual = tokens.keys.length > 0 && dice.chance(0.5) ? tokens.keys : ANY_KEYS;
    const key = dice.pick(tokens.changed?.length && dice.chance(0.2) ? tokens.changed : usual);
    return key === '$' ? 'a' : key;
  }

  private bounded(name: string, value: number): number {
    const usual = suggestedBy(name).isExtent ? LARGEST_EXTENT : Number.MAX_SAFE_INTEGER;
    const isTooLarge = !(Math.abs(value) <= (this.isCareful ? LARGEST_CAREFUL : usual));
    // Adding 0 turns -0 into 0.
    return isTooLarge ? 2 : value + 0;
  }

  take<T extends Value>(value: T): T {
    this.usual.add(value);
    return value;
  }
}
