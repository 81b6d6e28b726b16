// Undoes the usual encodings of a text: base64, hex, lists of numbers, and escapes.

import { isUtf8 } from 'node:buffer';
import type { Value } from '../../values/value.js';

const BASE64_RUN = /[\w+/-]{8,}/g;
const HEX_RUN = /(?:[\da-f]{2}[ :]?){6,}[\da-f]?/gi;
const DECIMAL_RUN = /(?:\d{1,3}, ?){5,}\d{1,3}/g;
const ESCAPE = /%[\da-f]{2}|\\[nrtux]|&#?\w+;/i;
const ENTITIES: Record<string, string> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" };

/** Bytes that are no UTF-8 give a character each. */
export function textOfBytes(bytes: Buffer): string {
  return bytes.toString(isUtf8(bytes) ? 'utf8' : 'latin1');
}

export function isBinary(text: string): boolean {
  return /[^\P{Cc}\t\n\r]/u.test(text);
}

/** The text that a list of bytes, character codes, 32-bit words or digits spells. */
export function textOfNumbers(list: Value[]): string | undefined {
  let [least, most] = [0, 0];
  for (const item of list) {
    if (typeof item !== 'number' || !Number.isInteger(item)) return undefined;
    if (item < least) least = item;
    if (item > most) most = item;
  }
  const numbers = list as number[];
  if (least >= 0 && most <= 9) return numbers.join('');
  if (least >= -128 && most <= 0xff) return textOfBytes(Buffer.from(numbers));
  if (least >= 0 && most <= 0xffff) return Buffer.from(Uint16Array.from(numbers).buffer).toString('utf16le');
  return textOfBytes(Buffer.from(Uint32Array.from(numbers).buffer).swap32());
}

export function unescaped(text: string): string {
  if (!ESCAPE.test(text)) return text;
  const character = (code: number): string => String.fromCharCode(code);
  return text
    .replace(/(?:%[\da-f]{2})+/gi, (run) => textOfBytes(Buffer.from(run.replaceAll('%', ''), 'hex')))
    .replace(/\\(?:u([\da-f]{4})|x([\da-f]{2}))/gi, (_, long, short) => character(Number.parseInt(long ?? short, 16)))
    .replace(/\\[nrt]/g, '\n')
    .replace(/&#(x[\da-f]+|\d+);/gi, (_, code) => character(Number(`0${code}`)))
    .replace(/&(\w+);/g, (entity, name) => (Object.hasOwn(ENTITIES, name) ? (ENTITIES[name] as string) : entity));
}

/**
 * Each text that may be encoded in `text`. It is unknown where a run of base64 or hex really starts, so each alignment
 * is decoded, and most results are noise.
 */
export function decodings(text: string): string[] {
  const plain = unescaped(text);
  const found = plain === text ? [] : [plain];
  if (text.length < 8) return found;
  for (const run of text.replace(/\r?\n/g, '').match(BASE64_RUN) ?? []) {
    const isWordOrNumber = /^(.[a-z_/-]*|[\d-]*)$/.test(run);
    for (let at = 0; !isWordOrNumber && at < 4 && run.length - at >= 8; at++)
      found.push(textOfBytes(Buffer.from(run.slice(at), 'base64')));
  }
  for (const run of text.match(HEX_RUN) ?? []) {
    const digits = run.replace(/[ :]/g, '');
    for (const at of [0, 1]) found.push(textOfBytes(Buffer.from(digits.slice(at), 'hex')));
  }
  for (const run of text.match(DECIMAL_RUN) ?? []) found.push(textOfBytes(Buffer.from(run.split(',').map(Number))));
  return found;
}

/** What a secret stands for, where it is itself an encoding: a key in hex is used as bytes. */
export function decodedForms(secret: string): string[] {
  const forms = [unescaped(secret)];
  if (/^([\da-f]{2}){8,}$/i.test(secret)) forms.push(textOfBytes(Buffer.from(secret, 'hex')));
  else if (/^[\w+/-]{8,}={0,2}$/.test(secret)) {
    // Any word decodes as base64, to a few bytes of noise. A key has more.
    const bytes = Buffer.from(secret, 'base64');
    if (bytes.length >= 16 || isUtf8(bytes)) forms.push(textOfBytes(bytes));
  }
  return forms.filter((form) => form !== secret);
}
