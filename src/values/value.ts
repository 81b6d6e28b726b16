/** A JavaScript value as it is stored: JSON, where an object with a `$` key stands for what JSON can't say. */
export type Value = null | boolean | number | string | Value[] | Fields;

export interface Fields {
  [key: string]: Value;
}

/** `$` names the type, `value` holds its internal data, and the rest describes the object around it. */
export interface Tagged {
  $: string;
  value?: Value;
  /** The constructor's name where it isn't `$`; `null` for an object without a prototype. */
  class?: string | null;
  props?: Fields;
  symbols?: [Value, Value][];
  /** Private state besides `_x` and symbol keys: the keys that TypeScript declares so, or `true` for all of it. */
  private?: true | string[];
  /** Links a `shared` value to each `ref` to it. */
  id?: number;
}

export const TYPED_ARRAYS: readonly string[] = [
  'Int8Array',
  'Uint8Array',
  'Uint8ClampedArray',
  'Int16Array',
  'Uint16Array',
  'Int32Array',
  'Uint32Array',
  'Float16Array',
  'Float32Array',
  'Float64Array',
  'BigInt64Array',
  'BigUint64Array',
];

export const BOXES: readonly string[] = ['Number', 'String', 'Boolean', 'BigInt', 'Symbol'];

export const ERRORS: readonly string[] = [
  'Error',
  'EvalError',
  'RangeError',
  'ReferenceError',
  'SyntaxError',
  'TypeError',
  'URIError',
  'AggregateError',
];

export const UNDEFINED: Value = Object.freeze({ $: 'undefined' });

export function isFields(value: unknown): value is Fields {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function asTagged(value: Value | undefined): Tagged | undefined {
  return isFields(value) && value.$ !== undefined ? (value as unknown as Tagged) : undefined;
}

export function fromTagged(tagged: Tagged): Value {
  return tagged as unknown as Value;
}

/** The shared parts of a value, by id. */
export function sharedParts(root: Value): Map<number, Value> {
  const parts = new Map<number, Value>();
  const pending: (Value | undefined)[] = [root];
  while (pending.length > 0) {
    const value = pending.pop();
    if (typeof value !== 'object' || value === null) continue;
    const tagged = asTagged(value);
    if (tagged?.$ === 'shared') parts.set(tagged.id as number, tagged.value as Value);
    for (const child of tagged
      ? [tagged.value, Object.values(tagged.props ?? {}), tagged.symbols]
      : Object.values(value))
      pending.push(child);
  }
  return parts;
}

/** A plain array or object in the tagged form. */
export function widened(value: Value[] | Fields): Tagged {
  return Array.isArray(value) ? { $: 'Array', value } : { $: 'Object', props: value };
}

/** Whether a value is a JSX element or a DOM node. */
export function isMarkup(value: Value | undefined): boolean {
  const tagged = asTagged(value);
  return tagged?.$ === 'shared' ? isMarkup(tagged.value) : tagged?.$ === 'JSX' || tagged?.$ === 'HTML';
}

/** Stands in a long pattern's source, between its start and a checksum of the whole. */
export const ABRIDGED = '…(abridged ';
