import { isUtf8 } from 'node:buffer';
import { readFileSync, statSync } from 'node:fs';
import { errorCode } from '../problem.js';

type Encoding = 'utf8' | 'utf16le' | 'utf16be' | 'latin1';

/** A file's characters, BOM and line ends included, and the encoding that gives back its bytes. */
export interface ExactText {
  text: string;
  encoding: Encoding;
}

function wideEncoding(bytes: Buffer): 'utf16le' | 'utf16be' | undefined {
  const [first, second] = bytes;
  if (bytes.length < 2) return undefined;
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return 'utf16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) return 'utf16be';
  return undefined;
}

export function decodeExactly(bytes: Buffer): ExactText {
  const encoding = wideEncoding(bytes) ?? (isUtf8(bytes) ? 'utf8' : 'latin1');
  if (encoding !== 'utf16be') return { text: bytes.toString(encoding), encoding };
  const even = Buffer.from(bytes.subarray(0, bytes.length & ~1));
  return { text: even.swap16().toString('utf16le'), encoding };
}

export function encodeExactly({ text, encoding }: ExactText): Buffer {
  return encoding === 'utf16be' ? Buffer.from(text, 'utf16le').swap16() : Buffer.from(text, encoding);
}

function normalised(text: string): string {
  const bare = text.startsWith('\ufeff') ? text.slice(1) : text;
  return bare.includes('\r') ? bare.replace(/\r+\n?/g, '\n') : bare;
}

/** The text without a BOM and with `\n` line ends. Bytes that are no UTF-8 are replaced, as Node replaces them. */
export function decodeText(bytes: Buffer): string {
  return normalised(wideEncoding(bytes) ? decodeExactly(bytes).text : bytes.toString('utf8'));
}

/** A file as `decodeText` gives it; `undefined` when there is no such file. */
export function readText(path: string): string | undefined {
  try {
    // Opening a pipe would wait for a writer.
    if (statSync(path).isFIFO()) throw new Error('it is a pipe, and no regular file');
    // Node reads UTF-8 much faster than bytes, and UTF-16 shows in the first two characters.
    const text = readFileSync(path, 'utf8');
    return /[\0\ufffd]/.test(text.slice(0, 2)) ? decodeText(readFileSync(path)) : normalised(text);
  } catch (error) {
    if (errorCode(error) === 'ENOENT' || errorCode(error) === 'ENOTDIR') return undefined;
    throw error;
  }
}

/** Gives the line, counted from 1, of an offset in `text`. */
export function lineFinder(text: string): (offset: number) => number {
  const starts = [0];
  for (let at = text.indexOf('\n'); at !== -1; at = text.indexOf('\n', at + 1)) starts.push(at + 1);
  return (offset) => {
    let [low, high] = [0, starts.length];
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if ((starts[middle] as number) <= offset) low = middle;
      else high = middle;
    }
    return low + 1;
  };
}

/** Only the line ends of a text: what to put in its place so that no later line moves. */
export function lineEndsOf(text: string): string {
  return text.replace(/[^\n]+/g, '');
}
