// Texts that a regular expression is likely to match, made of the most ordinary characters that it allows.

import type { AST } from '@eslint-community/regexpp';
import { getOrCreate } from '../../collections.js';
import { lazy } from '../../installation.js';

const regexpp = lazy<typeof import('@eslint-community/regexpp')>('@eslint-community/regexpp');

const LEAST_SAMPLES = 6;
const MOST_SAMPLES = 40;
const LONGEST_SAMPLE = 80;
const ORDINARY = [...'abe12x5 A-_./:,'];
const SETS = { any: 'abc', digit: '2531', space: ' ', word: 'abc', property: 'abé' };

class Sampler {
  /** How often each choice has been met. Its options take turns. */
  private readonly turns = new Map<AST.Node, number>();
  private readonly groups = new Map<AST.Node, string>();
  /** The most options that a choice had. */
  widest = 0;

  of(node: AST.Node): string {
    switch (node.type) {
      case 'Pattern':
      case 'Group':
      case 'CapturingGroup': {
        const text = this.of(this.next(node, node.alternatives));
        this.groups.set(node, text);
        return text;
      }
      case 'Alternative':
        return node.elements.map((each) => this.of(each)).join('');
      case 'Quantifier': {
        const { min, max } = node;
        const counts = [Math.max(min, 1), min, min + 2, max <= 8 ? max : min + 1, Math.max(min, 1)];
        const count = Math.min(this.next(node, counts), max, LONGEST_SAMPLE);
        return Array.from({ length: count }, () => this.of(node.element)).join('');
      }
      case 'Character':
        return String.fromCodePoint(node.value);
      case 'CharacterClassRange': {
        const ordinary = ORDINARY.filter(
          (each) => each.charCodeAt(0) >= node.min.value && each.charCodeAt(0) <= node.max.value,
        );
        return this.next(node, ordinary.length > 0 ? ordinary : [this.of(node.max)]);
      }
      case 'CharacterSet':
        return this.next(node, 'negate' in node && node.negate ? matching(node.raw) : [...SETS[node.kind]]);
      case 'CharacterClass':
        if (node.negate) return this.next(node, matching(node.raw));
        return node.elements.length > 0 ? this.of(this.next<AST.Node>(node, node.elements)) : '';
      case 'Backreference':
        return this.groups.get([node.resolved].flat()[0] as AST.Node) ?? '';
      default:
        return '';
    }
  }

  private next<T>(node: AST.Node, options: T[]): T {
    const turn = this.turns.get(node) ?? 0;
    this.turns.set(node, turn + 1);
    this.widest = Math.max(this.widest, options.length);
    return options[turn % options.length] as T;
  }
}

function matching(raw: string): string[] {
  const set = new RegExp(raw, /\\p\{/i.test(raw) ? 'u' : '');
  const found = ORDINARY.filter((each) => set.test(each)).slice(0, 3);
  return found.length > 0 ? found : ['é'];
}

const known = new Map<string, string[]>();

/** Gives none for a text that is no pattern. */
export function samplesOf(source: string): string[] {
  return getOrCreate(known, source, () => {
    try {
      const unicode = /\\[pu]\{/i.test(source);
      const pattern = new (regexpp().RegExpParser)().parsePattern(source, 0, source.length, { unicode });
      const [sampler, samples] = [new Sampler(), new Set<string>()];
      for (let i = 0; i < Math.min(Math.max(LEAST_SAMPLES, 2 * sampler.widest), MOST_SAMPLES); i++)
        samples.add(sampler.of(pattern));
      return [...samples].filter((each) => each !== '' && each.length <= LONGEST_SAMPLE && !/\p{Cs}/u.test(each));
    } catch {
      return [];
    }
  });
}
