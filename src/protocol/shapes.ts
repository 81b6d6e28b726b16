// A shape says what a caller may pass, or gets back. It comes from a declared type, or else from how the code uses the value.

import type { Export } from '../steps/history.js';
import type { Value } from '../values/value.js';

/** A parameter, a field or an element of a tuple. */
export interface Part {
  name: string;
  shape: Shape;
  isOptional?: boolean;
  /** For a parameter: it takes any number of arguments, each of this shape. */
  isRest?: boolean;
}

export interface Signature {
  params: Part[];
  returns: Shape;
  constructs?: boolean;
}

/** A function is an object with signatures. */
export interface ObjectShape {
  kind: 'object';
  fields: Part[];
  signatures?: Signature[];
  /** What it holds under keys of the caller's choice. */
  entries?: { key: Shape; item: Shape };
  /** For an instance: its class, and the export that makes one. */
  instanceOf?: { name: string; maker?: Export; makerShape?: Shape };
}

export type Shape = {
  /** Set where no declared type vouches for it, so that a crash on such a value is no finding. */
  isGuess?: boolean;
} & (
  | { kind: 'unknown' | 'boolean' | 'bigint' | 'void' }
  /** A type parameter. Its values are of one kind within a history. */
  | { kind: 'generic'; name: string }
  /** Any value that the code's own checks refuse. */
  | { kind: 'misfit' }
  /** `samples` are values that the code compares it with, or that its patterns match. */
  | { kind: 'string'; samples?: string[]; isTrimmed?: boolean }
  | { kind: 'number'; samples?: number[] }
  | { kind: 'literal'; value: Value }
  | { kind: 'template'; texts: string[]; holes: Shape[] }
  | { kind: 'union'; of: Shape[] }
  | { kind: 'array' | 'set' | 'promise'; item: Shape }
  | { kind: 'map'; key: Shape; item: Shape }
  | { kind: 'tuple'; items: Part[] }
  | { kind: 'builtin' | 'unmakeable'; name: string }
  | ObjectShape
);

export const UNKNOWN: Shape = { kind: 'unknown', isGuess: true };

/** The built-in classes whose instances a search can make. */
export const BUILTINS =
  /^(Date|RegExp|(Type|Range)?Error|Buffer|(Int|Uint)(8|16|32)Array|(Float|BigInt|BigUint)(32|64)Array|Uint8ClampedArray|ArrayBuffer|DataView|URL|URLSearchParams)$/;

/** What is known of a file's exports and of the functions that they may hand out. */
export interface FileShapes {
  /** By export's name, its declared type. */
  declared: Part[];
  /** What the use of each function's parameters shows. */
  used: { file: string; line: number; name: string; signature: Signature }[];
}

const isShape = (value: unknown): value is Shape => typeof value === 'object' && value !== null && 'kind' in value;

/** Shapes lead back to themselves, so each is written once, and stands elsewhere as its number. */
export function packShapes(root: FileShapes): string[] {
  const numbers = new Map<object, number>([[root, 0]]);
  const texts: string[] = [];
  for (const each of numbers.keys()) {
    const numbered = (_: string, part: unknown): unknown => {
      if (!isShape(part)) return part;
      if (!numbers.has(part)) numbers.set(part, numbers.size);
      return { shapeAt: numbers.get(part) };
    };
    texts.push(JSON.stringify(Object.entries(each), numbered));
  }
  return texts;
}

export function unpackShapes(texts: string[]): FileShapes {
  const all = texts.map(() => ({}));
  const found = (_: string, part: { shapeAt?: number } | null): unknown => all[part?.shapeAt ?? -1] ?? part;
  for (const [i, text] of texts.entries()) {
    const entries: [string, unknown][] = JSON.parse(text, found);
    Object.assign(all[i] as object, Object.fromEntries(entries.filter(([, part]) => part !== null)));
    // JSON has turned an absent property's `undefined` into `null`, which only a literal can really hold.
    if ((all[i] as Shape).kind === 'literal') (all[i] as { value?: Value }).value ??= null;
  }
  return all[0] as FileShapes;
}
