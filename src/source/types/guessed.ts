// Turns what the code demands of a value into a shape.

import { getOrCreate } from '../../collections.js';
import { BUILTINS, type Part, type Shape, type Signature, UNKNOWN } from '../../protocol/shapes.js';
import { ITEM, KEY, type Kind, partsOf, RESULT, reachedFrom, type Slot } from './demands.js';
import type { UsedFunction } from './uses.js';

const MOST_LEVELS = 4;
const MOST_FIELDS = 24;
/** Shapes multiply with each level, so a value with many parts gets fewer levels. */
const MOST_PARTS = 150;
const MOST_SAMPLES = 60;
const NO_FIELD = /^([[#$]|\d+$|(prototype|constructor|__proto__|call|apply)$)/;
const TEXT_NAME = /^(s|a|b|str\w*|\w*([tT]ext|[sS]tring|[nN]ame|[wW]ord|[pP]ath|[lL]ine)|input|source|src|url|header)$/;

function kindsOf(slots: Slot[], name: string, hasFields: boolean): Kind[] {
  const all = (key: 'needs' | 'tests' | 'hints'): Kind[] => [...new Set(slots.flatMap((slot) => [...slot[key]]))];
  const [needs, tests, hints] = [all('needs'), all('tests'), all('hints')];
  const firm = new Set<Kind>([...needs, ...tests].filter((kind) => kind !== 'null'));
  const hasKind = (...kinds: Kind[]): boolean => kinds.some((kind) => firm.has(kind));
  if (firm.delete('sequence') && !hasKind('string', 'array')) {
    const items = reachedFrom(partsOf(slots, ITEM));
    const hasRichItems = items.some((item) => item.parts.size > 0 || item.needs.size > 0);
    const isText = hints.includes('string') || (TEXT_NAME.test(name) && !hints.includes('array'));
    firm.add(isText && !hasRichItems ? 'string' : 'array');
  }
  // Arrays and strings are read by keys too, and have properties.
  if (hasKind('array', 'string') && !tests.includes('object') && !partsOf(slots, KEY)[0]) firm.delete('keyed');
  if (hasFields && (firm.size === 0 || tests.length > 0)) firm.add('object');
  if (firm.delete('keyed')) firm.add('object');
  const likely = hints.filter((kind) => kind !== 'ordered' && kind !== 'boolean');
  if (firm.size > 0) return [...firm, ...(tests.length > 0 ? likely.filter((kind) => !firm.has(kind)) : [])];
  return likely.length > 0 ? likely : hints.filter((kind) => kind === 'ordered' || hints.length === 1);
}

function fieldsOf(slots: Slot[], level: number): Part[] {
  const names = [...new Set(slots.flatMap(({ parts }) => [...parts.keys()]))].filter((name) => !NO_FIELD.test(name));
  return names.slice(0, MOST_FIELDS).map((name) => partOf(partsOf(slots, name), name, level + 1));
}

function signatureOf(slots: Slot[], level: number): Signature {
  const [names = []] = slots.map(({ argumentNames }) => argumentNames).sort((a, b) => b.length - a.length);
  const results = reachedFrom(partsOf(slots, RESULT));
  const item: Shape = results.some(({ isUsed }) => isUsed) ? shapeOf(results, '', level + 1) : { kind: 'void' };
  return {
    params: names.map((name) => ({ name, shape: UNKNOWN })),
    returns: results.some(({ isAwaited }) => isAwaited) ? { kind: 'promise', item } : item,
  };
}

function shapeFor(kind: Kind, slots: Slot[], name: string, level: number): Shape {
  const samples = [...new Set(slots.flatMap((slot) => [...slot.samples]))].slice(0, MOST_SAMPLES);
  const part = (key: string): Shape => shapeOf(reachedFrom(partsOf(slots, key)), '', level + 1);
  switch (kind) {
    case 'string':
      return {
        kind,
        samples: samples.filter((each) => typeof each === 'string'),
        isTrimmed: slots.some(({ isTrimmed }) => isTrimmed),
      };
    case 'number':
      return { kind, samples: samples.filter((each) => typeof each === 'number') };
    case 'boolean':
      return { kind };
    case 'ordered':
      return samples.some((each) => typeof each === 'string')
        ? shapeFor('string', slots, name, level)
        : { kind: 'generic', name: 'ordered' };
    case 'array': {
      const items = ['0', '1', '2'].filter((key) => partsOf(slots, key)[0]);
      const isTuple = items.length > 1 && !partsOf(slots, ITEM)[0];
      if (isTuple) return { kind: 'tuple', items: items.map((key) => ({ name: '', shape: part(key) })) };
      return { kind, item: part(partsOf(slots, ITEM)[0] ? ITEM : '0') };
    }
    case 'function':
      return { kind: 'object', fields: [], signatures: [signatureOf(slots, level)] };
    case 'object':
    case 'keyed': {
      const isKeyed = kind === 'keyed' || slots.some(({ needs }) => needs.has('keyed'));
      const entries = isKeyed ? { key: part(KEY), item: part(ITEM) } : undefined;
      return { kind: 'object', fields: fieldsOf(slots, level), entries };
    }
    default: {
      const made = kind.replace('class ', '');
      if (made === 'Array') return shapeFor('array', slots, name, level);
      if (made === 'Map') return { kind: 'map', key: { kind: 'string' }, item: UNKNOWN };
      if (made === 'Set') return { kind: 'set', item: UNKNOWN };
      return BUILTINS.test(made)
        ? { kind: 'builtin', name: made }
        : { kind: 'object', fields: [], instanceOf: { name: made } };
    }
  }
}

function shapeOf(slots: Slot[], name: string, level: number): Shape {
  if (level > MOST_LEVELS) return UNKNOWN;
  const hasFields = slots.some(({ parts }) => [...parts.keys()].some((key) => !NO_FIELD.test(key)));
  const kinds = kindsOf(slots, name, hasFields);
  const of = kinds.map((kind): Shape => ({ ...shapeFor(kind, slots, name, level), isGuess: true }));
  if (of.length === 0) return UNKNOWN;
  if (slots.some(({ tests }) => tests.size > 0)) of.push({ kind: 'misfit', isGuess: true });
  return of.length === 1 ? (of[0] as Shape) : { kind: 'union', of, isGuess: true };
}

/** Recursive code leads to the same slots by countless ways. They share one part, kept under the first slot. */
const guessedParts = new WeakMap<Slot, Map<string, Part>>();

function partOf(own: Slot[], name: string, level: number): Part {
  const known = guessedParts.get(own[0] as Slot) ?? new Map<string, Part>();
  guessedParts.set(own[0] as Slot, known);
  return getOrCreate(known, `${name} ${level} ${own.map(({ id }) => id)}`, () => {
    const slots = reachedFrom(own);
    return { name, shape: shapeOf(slots, name, level), isOptional: slots.some(({ isOptional }) => isOptional) };
  });
}

/** How many levels can be followed from a slot before its parts are too many. */
function levelsWithin(slot: Slot): number {
  let [layer, count] = [[[slot]], 0];
  for (let level = 0; level < MOST_LEVELS; level++) {
    layer = layer.flatMap((own) => {
      const slots = reachedFrom(own);
      const names = new Set(slots.flatMap(({ parts }) => [...parts.keys()]));
      return [...names].map((name) => partsOf(slots, name));
    });
    count += layer.length;
    if (count > MOST_PARTS) return Math.max(level, 1);
  }
  return MOST_LEVELS;
}

export function guessedSignature({ node, params, more }: UsedFunction): Signature {
  const parts = params.map((slot, i) => ({
    ...partOf([slot], slot.name, MOST_LEVELS - levelsWithin(slot)),
    isRest: node.params[i]?.type === 'RestElement',
  }));
  const rest = more && {
    name: 'value',
    shape: shapeOf(reachedFrom([more.part(ITEM)]), '', MOST_LEVELS - 1),
    isRest: true,
  };
  return { params: rest ? [...parts, rest] : parts, returns: UNKNOWN };
}
