import { bytesOf, node } from './current.js';

export class TextEncoder {
  get encoding(): string {
    return 'utf-8';
  }

  encode(text: unknown = ''): Uint8Array {
    return node('encodeText', String(text));
  }

  encodeInto(text: string, into: Uint8Array): { read: number; written: number } {
    const { read, bytes } = node<{ read: number; bytes: Uint8Array }>('encodeTextInto', text, into.length);
    into.set(bytes);
    return { read, written: bytes.length };
  }
}

interface DecoderOptions {
  fatal?: boolean;
  ignoreBOM?: boolean;
}

export class TextDecoder {
  readonly #encoding: string;
  readonly #options: Required<DecoderOptions>;
  /** Names Node's decoder while it is in the middle of a stream. */
  #stream: number | undefined;

  constructor(label: unknown = 'utf-8', { fatal = false, ignoreBOM = false }: DecoderOptions = {}) {
    this.#encoding = node('textEncoding', String(label));
    this.#options = { fatal, ignoreBOM };
  }

  get encoding(): string {
    return this.#encoding;
  }

  get fatal(): boolean {
    return this.#options.fatal;
  }

  get ignoreBOM(): boolean {
    return this.#options.ignoreBOM;
  }

  decode(
    input: ArrayBufferView | ArrayBuffer = new Uint8Array(),
    { stream = false }: { stream?: boolean } = {},
  ): string {
    const reply = node<{ text: string; stream?: number }>(
      'decodeText',
      this.#encoding,
      this.#options,
      bytesOf(input),
      stream,
      this.#stream,
    );
    this.#stream = reply.stream;
    return reply.text;
  }
}
