// Redis's wire format, read into data that a person can read, and written back.

import type { Value } from '../values/value.js';
import { bytesOfContent, textOrBase64 } from './packing.js';
import type { Driver } from './seam.js';

const LINE_END = '\r\n';
/** The marks of what has a length and then that many bytes, and of what has a count and then that many parts. */
const [BULK, LISTS] = ['$=!', '*%~>'];

/** A text is a string, an integer a number and a list an array. All else is `{ mark, … }`. */
function read(bytes: Buffer, from: number): [value: Value, end: number] | undefined {
  const lineEnd = bytes.indexOf(LINE_END, from);
  if (lineEnd === -1) return undefined;
  const [mark, line] = [bytes.toString('latin1', from, from + 1), bytes.toString('utf8', from + 1, lineEnd)];
  let end = lineEnd + LINE_END.length;
  const size = Number(line);
  if (BULK.includes(mark) && size >= 0) {
    if (bytes.length < end + size + LINE_END.length) return undefined;
    const bulk = textOrBase64(bytes.subarray(end, end + size));
    return [mark === '$' ? bulk : { mark, bulk }, end + size + LINE_END.length];
  }
  if (!LISTS.includes(mark) || size < 0)
    return [mark === ':' && Number.isSafeInteger(size) ? size : { mark, line }, end];
  const parts: Value[] = [];
  while (parts.length < (mark === '%' ? 2 * size : size)) {
    const part = read(bytes, end);
    if (!part) return undefined;
    parts.push(part[0]);
    end = part[1];
  }
  return [mark === '*' ? parts : { mark, parts }, end];
}

/** Gives the way to hand in bytes as they come. `hear` is told of each whole message. */
export function reader(hear: (message: Driver) => void): (chunk: string | Uint8Array) => void {
  let rest = Buffer.alloc(0);
  return (chunk) => {
    rest = Buffer.concat([rest, Buffer.from(chunk)]);
    for (let next = read(rest, 0); next; next = read(rest, 0)) {
      rest = rest.subarray(next[1]);
      hear(next[0]);
    }
  };
}

/** With its fields' names a hash is easier to read, and shows which of its values are secrets. */
export function asHash(reply: Driver): Value {
  const parts: unknown[] = reply?.parts ?? reply;
  const names = Array.isArray(parts) ? parts.filter((_, i) => i % 2 === 0) : [null];
  const fields = Object.fromEntries(names.map((name, i) => [name, parts?.[2 * i + 1]]));
  const keepsOrder = names.length > 0 && Object.keys(fields).every((name, i) => name === names[i]);
  return keepsOrder ? { mark: reply.mark ?? '*', fields } : reply;
}

export function written(message: Driver): Buffer {
  const head = (mark: string, line: unknown): Buffer => Buffer.from(`${mark}${line}${LINE_END}`);
  if (typeof message === 'number') return head(':', message);
  if (typeof message === 'string' || 'base64' in message) return written({ mark: '$', bulk: message });
  if (Array.isArray(message)) return written({ mark: '*', parts: message });
  const { mark, line, bulk, fields, parts = fields && Object.entries(fields).flat() } = message;
  if (parts) return Buffer.concat([head(mark, mark === '%' ? parts.length / 2 : parts.length), ...parts.map(written)]);
  if (bulk === undefined) return head(mark, line);
  const bytes = bytesOfContent(typeof bulk === 'string' ? { text: bulk } : bulk);
  return Buffer.concat([head(mark, bytes.length), bytes, Buffer.from(LINE_END)]);
}
