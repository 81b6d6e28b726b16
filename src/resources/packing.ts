// A driver's data as JSON, and back. It runs where `Buffer` is a global: in Node, and in the user's context of the isolate.

import type { Fields, Value } from '../values/value.js';
import type { Driver } from './seam.js';

export type Content = { text: string } | { base64: string };

export function contentOfBytes(bytes: Uint8Array): Content {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  const text = buffer.toString();
  return text.includes('\0') || !Buffer.from(text).equals(buffer) ? { base64: buffer.toString('base64') } : { text };
}

/** Text as a plain string, and any other bytes as `{ base64 }`. */
export function textOrBase64(bytes: Uint8Array): string | { base64: string } {
  const content = contentOfBytes(bytes);
  return 'text' in content ? content.text : content;
}

export function bytesOfContent(content: Partial<{ text: string; base64: string }>): Buffer {
  return content.base64 === undefined ? Buffer.from(content.text ?? '') : Buffer.from(content.base64, 'base64');
}

const mapFields = <T>(object: object, each: (part: Driver) => T): Record<string, T> =>
  Object.fromEntries(Object.entries(object).map(([key, part]) => [key, each(part)]));

export function pack(data: Driver): Value {
  if (data === undefined) return { $: 'undefined' };
  if (typeof data === 'bigint') return { $: 'BigInt', value: `${data}` };
  if (typeof data === 'number' && !Number.isFinite(data)) return { $: 'number', value: `${data}` };
  if (typeof data === 'function' || typeof data === 'symbol') return { $: typeof data };
  if (typeof data !== 'object' || data === null) return data;
  if (Array.isArray(data)) return Array.from(data, pack);
  const type = Object.prototype.toString.call(data).slice('[object '.length, -1);
  if (type === 'Date') return { $: 'Date', value: data.toJSON() };
  if (type === 'ArrayBuffer') return { $: type, value: contentOfBytes(new Uint8Array(data)) };
  if (ArrayBuffer.isView(data))
    return { $: Buffer.isBuffer(data) ? 'Buffer' : 'Uint8Array', value: contentOfBytes(data as Uint8Array) };
  const fields = mapFields(data, pack);
  return '$' in fields ? { $: 'Object', props: fields } : fields;
}

const UNPACKERS: Record<string, (tagged: Driver) => unknown> = {
  BigInt: ({ value }) => BigInt(value),
  number: ({ value }) => Number(value),
  Date: ({ value }) => new Date(value ?? Number.NaN),
  Buffer: ({ value }) => bytesOfContent(value),
  Uint8Array: ({ value }) => new Uint8Array(bytesOfContent(value)),
  ArrayBuffer: ({ value }) => new Uint8Array(bytesOfContent(value)).buffer,
  Object: ({ props }) => mapFields(props, unpack),
};

export function unpack(value: Value): Driver {
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map(unpack);
  return typeof value.$ === 'string' ? UNPACKERS[value.$]?.(value) : mapFields(value, unpack);
}

/** An error's name, its message and the fields that have a plain value. */
export function packError(error: Driver): Fields {
  const fields = Object.entries(Object(error)).filter(([, part]) => /string|number|boolean/.test(typeof part));
  return { ...(Object.fromEntries(fields) as Fields), name: `${error?.name}`, message: `${error?.message}` };
}

export function unpackError({ message, ...fields }: Driver, Type: Driver = Error): Error {
  const error = Reflect.construct(Error, [message], Type);
  if (fields.name === error.name) delete fields.name;
  return Object.assign(error, fields);
}
