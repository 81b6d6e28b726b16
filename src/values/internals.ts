import type { Format } from './format.js';
import type { Kind, Realm } from './realm.js';
import { inheritedData, slot } from './reflect.js';
import { BOXES, TYPED_ARRAYS } from './value.js';

/** What a built-in object holds besides its properties. */
export type Internals =
  | { form: 'none' }
  | { form: 'one'; value: unknown }
  | { form: 'list'; items: ArrayLike<unknown>; length: number }
  | { form: 'pairs'; entries: [unknown, unknown][] }
  | { form: 'fields'; fields: Record<string, unknown> }
  | { form: 'bytes'; bytes: Uint8Array };

const TYPED_ARRAY: object = Object.getPrototypeOf(Uint8Array.prototype);
const FLAGS = Object.entries({
  d: 'hasIndices',
  g: 'global',
  i: 'ignoreCase',
  m: 'multiline',
  s: 'dotAll',
  u: 'unicode',
  v: 'unicodeSets',
  y: 'sticky',
});

function viewedBytes(prototype: object, view: object): Internals {
  const [offset, length] = [slot<number>(prototype, 'byteOffset', view), slot<number>(prototype, 'byteLength', view)];
  return { form: 'bytes', bytes: new Uint8Array(slot<ArrayBuffer>(prototype, 'buffer', view), offset, length) };
}

/** An error's name and message are what it says, so these are the only getters that recording runs. */
function errorPart(realm: Realm, error: object, key: string, format: Format): unknown {
  const data = inheritedData(realm, error, key);
  if (data !== undefined || !format.describesValues) return data;
  try {
    return realm.unrecorded(() => Reflect.get(error, key));
  } catch {
    return undefined;
  }
}

function errorFields(realm: Realm, error: object, format: Format): Internals {
  const fields: Record<string, unknown> = {};
  for (const key of ['name', 'message']) fields[key] = errorPart(realm, error, key, format);
  for (const key of ['cause', 'errors']) {
    const descriptor = Object.getOwnPropertyDescriptor(error, key);
    if (descriptor && !descriptor.enumerable) fields[key] = descriptor.value;
  }
  return { form: 'fields', fields };
}

function regExpFields(value: object): Internals {
  const source = slot<string>(RegExp.prototype, 'source', value);
  const flags = FLAGS.map(([flag, key]) => (slot(RegExp.prototype, key, value) ? flag : '')).join('');
  const { lastIndex } = value as RegExp;
  return { form: 'fields', fields: lastIndex === 0 ? { source, flags } : { source, flags, lastIndex } };
}

function read(realm: Realm, { type, read: readPlatform }: Kind, value: object, format: Format): Internals {
  switch (type) {
    case 'Object':
      return { form: 'none' };
    case 'Error':
      return errorFields(realm, value, format);
    case 'RegExp':
      return regExpFields(value);
    case 'Date':
      return {
        form: 'one',
        value: Number.isNaN(Date.prototype.getTime.call(value)) ? null : Date.prototype.toISOString.call(value),
      };
    case 'Map':
      return { form: 'pairs', entries: [...Map.prototype.entries.call(value)] };
    case 'Set': {
      const items = [...Set.prototype.values.call(value)];
      return { form: 'list', items, length: items.length };
    }
    case 'ArrayBuffer':
      return {
        form: 'bytes',
        bytes: new Uint8Array(value as ArrayBuffer, 0, slot(ArrayBuffer.prototype, 'byteLength', value)),
      };
    case 'DataView':
      return viewedBytes(DataView.prototype, value);
    case 'Buffer':
      return viewedBytes(TYPED_ARRAY, value);
  }
  if (readPlatform) return { form: 'one', value: realm.unrecorded(() => readPlatform(value, format)) };
  if (TYPED_ARRAYS.includes(type)) {
    return { form: 'list', items: value as ArrayLike<unknown>, length: slot(TYPED_ARRAY, 'length', value) };
  }
  if (!BOXES.includes(type)) return { form: 'none' };
  const box = (globalThis as unknown as Record<string, ObjectConstructor>)[type] as ObjectConstructor;
  return { form: 'one', value: box.prototype.valueOf.call(value) };
}

/** `undefined` for an object that only inherits from the type, as `Object.create(Map.prototype)` does. */
export function internalsOf(realm: Realm, kind: Kind, value: object, format: Format): Internals | undefined {
  if (kind.isDescribed && !format.describesValues) return undefined;
  try {
    return read(realm, kind, value, format);
  } catch (error) {
    if (error instanceof RangeError) throw error;
    return undefined;
  }
}
