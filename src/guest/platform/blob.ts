import { bytesOf } from '../../protocol/bridge.js';
import { node } from './bridge.js';
import { codedError, compareBy, environment, later, tagAs } from './current.js';
import { TextDecoder, TextEncoder } from './text.js';

// Node's own Blob gives its bytes only asynchronously, and the recorder needs them at once. So Blob and File are
// implemented here, and not bridged.

const readableStream = later<typeof import('web-streams-polyfill').ReadableStream>('web-streams', 'ReadableStream');

let blobBytes: (blob: Blob) => Uint8Array;

export function joined(parts: Uint8Array[]): Uint8Array {
  const whole = new Uint8Array(parts.reduce((sum, part) => sum + part.length, 0));
  let at = 0;
  for (const part of parts) {
    whole.set(part, at);
    at += part.length;
  }
  return whole;
}

export function bytesOfPart(part: unknown): Uint8Array {
  if (part instanceof Blob) return blobBytes(part);
  return ArrayBuffer.isView(part) || part instanceof ArrayBuffer ? bytesOf(part) : new TextEncoder().encode(`${part}`);
}

export function streamOf(bytes: Uint8Array): object {
  return new (readableStream())({
    type: 'bytes',
    start(controller) {
      if (bytes.length > 0) controller.enqueue(bytes.slice());
      controller.close();
    },
  });
}

/** Bytes as a person would read them in a result. */
export const readably = (bytes: Uint8Array): unknown => node<{ text?: string }>('storeBytes', bytes).text ?? bytes;

export class Blob {
  readonly #bytes: Uint8Array;
  readonly #type: string;

  static {
    blobBytes = (blob) => blob.#bytes;
  }

  constructor(parts: Iterable<unknown> = [], options?: { type?: unknown }) {
    if (typeof parts !== 'object' || !parts?.[Symbol.iterator])
      throw codedError('TypeError', 'The "sources" argument must be a sequence.', 'ERR_INVALID_ARG_TYPE');
    const type = `${options?.type ?? ''}`;
    this.#bytes = joined(Array.from(parts, bytesOfPart));
    this.#type = /[^ -~]/.test(type) ? '' : type.toLowerCase();
    compareBy(this, () => [this.#bytes, this.#type]);
  }

  get size(): number {
    return this.#bytes.length;
  }

  get type(): string {
    return this.#type;
  }

  slice(start?: number, end?: number, type = ''): Blob {
    return new Blob([this.#bytes.subarray(start, end)], { type });
  }

  async bytes(): Promise<Uint8Array> {
    return this.#bytes.slice();
  }

  async arrayBuffer(): Promise<ArrayBufferLike> {
    return this.#bytes.slice().buffer;
  }

  async text(): Promise<string> {
    return new TextDecoder().decode(this.#bytes);
  }

  stream(): object {
    return streamOf(this.#bytes);
  }
}

export class File extends Blob {
  readonly #name: string;
  readonly #lastModified: number;

  constructor(...args: [parts: Iterable<unknown>, name: unknown, options?: { type?: unknown; lastModified?: number }]) {
    if (args.length < 2)
      throw codedError('TypeError', 'The "fileBits" and "fileName" arguments must be specified', 'ERR_MISSING_ARGS');
    const [parts, name, options] = args;
    super(parts, options);
    this.#name = `${name}`;
    this.#lastModified = Number(options?.lastModified ?? Date.now());
  }

  get name(): string {
    return this.#name;
  }

  get lastModified(): number {
    return this.#lastModified;
  }
}

for (const made of [Blob, File]) {
  tagAs(made.prototype, made.name);
  environment.realm.adopt(made.name, made.prototype, (value) => {
    const blob = value as Blob;
    return { ...(blob instanceof File && { name: blob.name }), type: blob.type, content: readably(blobBytes(blob)) };
  });
}
