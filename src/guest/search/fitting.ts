// Tests whether a term fits a shape, and fills the gaps in declared shapes from what the code's use has shown.

import type { ObjectShape, Part, Shape, Signature } from '../../protocol/shapes.js';
import { asToken, type Term } from '../../steps/history.js';
import { asTagged, type Fields, isFields } from '../../values/value.js';

const MOST_LEVELS = 4;

export const alternativesOf = (shape: Shape): Shape[] =>
  shape.kind === 'union' ? shape.of.flatMap(alternativesOf) : [shape];

export function objectIn(shape: Shape | undefined): ObjectShape | undefined {
  return shape && alternativesOf(shape).find((each) => each.kind === 'object');
}

export const isPlain = (term: Term | undefined): term is Fields => isFields(term) && term.$ === undefined;

export const fitsPart = (term: Term | undefined, { shape, isOptional }: Part): boolean =>
  term === undefined || asTagged(term)?.$ === 'undefined'
    ? !!isOptional || fitsShape({ $: 'undefined' }, shape)
    : fitsShape(term, shape);

export function fitsShape(term: Term, shape: Shape): boolean {
  const tag = asTagged(term)?.$;
  switch (shape.kind) {
    case 'unknown':
    case 'generic':
      return true;
    case 'string':
    case 'template':
      return typeof term === 'string';
    case 'number':
      return typeof term === 'number';
    case 'boolean':
      return typeof term === 'boolean';
    case 'literal':
      return term === shape.value || (tag === 'undefined' && isFields(shape.value));
    case 'union':
      return shape.of.some((each) => fitsShape(term, each));
    case 'promise':
      return fitsShape(term, shape.item);
    case 'array':
      return Array.isArray(term) && term.every((item) => fitsShape(item, shape.item));
    case 'tuple':
      return Array.isArray(term) && shape.items.every((item, i) => item.isRest || fitsPart(term[i], item));
    case 'object':
      if (tag) return tag === 'stub' ? !!shape.signatures : !!asToken(term) && !!(shape.instanceOf || shape.isGuess);
      return isPlain(term) && !shape.signatures && shape.fields.every((each) => fitsPart(term[each.name], each));
    case 'builtin':
      return tag === shape.name;
    case 'void':
      return tag === 'undefined';
    default:
      return tag?.toLowerCase() === shape.kind;
  }
}

/** The declared shape, with the samples that use has shown, and with the guess wherever it says nothing. */
function refined(declared: Shape, used: Shape | undefined, level: number): Shape {
  if (!used || used.kind === 'unknown' || level > MOST_LEVELS) return declared;
  const saysNothing = declared.kind === 'object' && declared.isGuess && declared.fields.length === 0;
  if (declared.kind === 'unknown' || (declared.kind === 'generic' && used.kind !== 'generic')) return used;
  if (declared.kind === 'union') return { ...declared, of: declared.of.map((each) => refined(each, used, level)) };
  const like = alternativesOf(used).find(({ kind }) => kind === declared.kind);
  if (!like) return declared;
  if (saysNothing || like.kind === 'string' || like.kind === 'number') return { ...like, isGuess: declared.isGuess };
  if ('item' in declared && 'item' in like) return { ...declared, item: refined(declared.item, like.item, level + 1) };
  if (declared.kind !== 'object' || like.kind !== 'object') return declared;
  const fields = declared.fields.map((field) => {
    const shape = like.fields.find(({ name }) => name === field.name)?.shape;
    return { ...field, shape: refined(field.shape, shape, level + 1) };
  });
  const signatures = declared.signatures?.map((each) => ({
    ...each,
    returns: refined(each.returns, like.signatures?.[0]?.returns, level + 1),
  }));
  const open = declared.entries ? like.fields.filter(({ name }) => !fields.some((each) => each.name === name)) : [];
  const more = open.map(({ name, shape }) => ({
    name,
    shape: refined(declared.entries?.item as Shape, shape, level + 1),
    isOptional: true,
  }));
  return { ...declared, fields: [...fields, ...more], signatures };
}

export function refinedSignature(declared: Signature, used: Signature | undefined): Signature {
  const params = declared.params.map((param, i): Part => {
    const guess = used?.params[i];
    const isOptional = param.isOptional || (param.shape.kind === 'unknown' && guess?.isOptional);
    return { ...param, shape: refined(param.shape, guess?.shape, 0), isOptional };
  });
  return { ...declared, params };
}

const guessing = new WeakMap<Shape, boolean>();

/** Whether any part of a value of this shape is a guess. */
export function hasGuess(shape: Shape): boolean {
  const known = guessing.get(shape);
  if (known !== undefined) return known;
  guessing.set(shape, false);
  const parts = (): Shape[] => {
    if (shape.kind === 'union') return shape.of;
    if (shape.kind === 'tuple') return shape.items.map((each) => each.shape);
    if (shape.kind !== 'object') return 'item' in shape ? [shape.item] : [];
    const answers = (shape.signatures ?? []).map(({ returns }) => returns);
    return [...shape.fields.map((each) => each.shape), ...answers, ...(shape.entries ? [shape.entries.item] : [])];
  };
  const result = (!!shape.isGuess && shape.kind !== 'generic') || parts().some(hasGuess);
  guessing.set(shape, result);
  return result;
}
