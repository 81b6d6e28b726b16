import * as library from 'web-streams-polyfill';
import { completed } from './stubs.js';
import { TextDecoder, TextEncoder } from './text.js';

export * from 'web-streams-polyfill';

export class TextEncoderStream extends library.TransformStream<string, Uint8Array> {
  readonly encoding = 'utf-8';

  constructor() {
    // A surrogate pair may be split between two chunks.
    let held = '';
    const pass = (text: string, into: library.TransformStreamDefaultController<Uint8Array>): void => {
      if (text) into.enqueue(new TextEncoder().encode(text));
    };
    super({
      transform(chunk, into) {
        const text = held + chunk;
        held = /[\ud800-\udbff]$/.exec(text)?.[0] ?? '';
        pass(text.slice(0, text.length - held.length), into);
      },
      flush: (into) => pass(held, into),
    });
  }
}

export class TextDecoderStream extends library.TransformStream<Uint8Array, string> {
  constructor(...args: unknown[]) {
    const decoder = new TextDecoder(...args);
    const pass = (text: string, into: library.TransformStreamDefaultController<string>): void => {
      if (text) into.enqueue(text);
    };
    super({
      transform: (chunk, into) => pass(decoder.decode(chunk, { stream: true }), into),
      flush: (into) => pass(decoder.decode(), into),
    });
  }
}

export const streams = completed('stream/web', { ...library, TextEncoderStream, TextDecoderStream });
