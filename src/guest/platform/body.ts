import type { ReadableStream } from 'web-streams-polyfill';
import { Blob, bytesOfPart, joined, readably, streamOf } from './blob.js';
import { later } from './current.js';
import { asMultipart, FormData, parseForm } from './form-data.js';
import { TextDecoder } from './text.js';

type Stream = ReadableStream<Uint8Array>;

const readableStream = later<typeof ReadableStream>('web-streams', 'ReadableStream');

/** A stack's frame in text, JSON or an error page. Frames are not recorded, since any edit moves their lines. */
const STACK_FRAME = /(\n|\\n|<br>)( |&nbsp;){2,}at [^\n]{0,200}?(\/|jinsta-probe)[^\n]{0,200}?:\d+:\d+\)?/g;
/** A number would lose some of these digits. */
const LONG_INTEGER = /[:,[]\s*-?\d{16,}\s*[,\]}]/;

/** What each stream that was made from bytes will give, so that `new Response(other.body)` can be recorded whole. */
const wholeStreams = new WeakMap<object, Uint8Array>();

/** What a Request or a Response holds. It stays whole bytes unless it was given as a stream or is asked for as one. */
export class Content {
  private stream: Stream | undefined;
  private taken = false;

  private constructor(
    readonly bytes: Uint8Array | undefined,
    readonly type?: string,
    stream?: Stream,
  ) {
    this.stream = stream;
  }

  static of(given: unknown): Content | undefined {
    if (given == null) return undefined;
    if (given instanceof FormData) {
      const { bytes, type } = asMultipart(given);
      return new Content(bytes, type);
    }
    if (given instanceof Blob) return new Content(bytesOfPart(given), given.type);
    if (ArrayBuffer.isView(given) || given instanceof ArrayBuffer) return new Content(bytesOfPart(given));
    if (Symbol.asyncIterator in Object(given))
      return new Content(wholeStreams.get(given), undefined, streamFrom(given as AsyncIterable<unknown>));
    const isQuery = Object.prototype.toString.call(given) === '[object URLSearchParams]';
    return new Content(
      bytesOfPart(given),
      `${isQuery ? 'application/x-www-form-urlencoded' : 'text/plain'};charset=UTF-8`,
    );
  }

  /** The library keeps the standard's `[[disturbed]]` in this field. */
  get isUsed(): boolean {
    return this.taken || !!(this.stream as { _disturbed?: boolean } | undefined)?._disturbed;
  }

  get isUsable(): boolean {
    return !this.isUsed && !this.stream?.locked;
  }

  asStream(): Stream {
    if (this.stream) return this.stream;
    const bytes = this.taken ? new Uint8Array() : (this.bytes as Uint8Array);
    this.stream = streamOf(bytes) as Stream;
    wholeStreams.set(this.stream, bytes);
    return this.stream;
  }

  clone(): Content {
    if (this.bytes) return new Content(this.bytes);
    const [own, other] = this.asStream().tee();
    this.stream = own;
    return new Content(undefined, undefined, other);
  }

  /** The same content for a new owner. This one is used up. */
  handOver(): Content {
    this.taken = true;
    return new Content(this.bytes, undefined, this.bytes ? undefined : this.stream);
  }

  async read(): Promise<Uint8Array> {
    if (!this.isUsable) throw new TypeError('Body is unusable: Body has already been read');
    this.taken = true;
    if (!this.stream) return (this.bytes as Uint8Array).slice();
    const chunks: Uint8Array[] = [];
    for await (const chunk of this.stream) {
      if (!(chunk instanceof Uint8Array)) throw new TypeError('Received non-Uint8Array chunk');
      chunks.push(chunk);
    }
    return joined(chunks);
  }

  asWritten(): unknown {
    return this.bytes ? readably(this.bytes) : '<a stream>';
  }

  /** As it is recorded. JSON is recorded as data, so that a difference in it has a path. */
  recorded(type: string | null): unknown {
    const written = this.asWritten();
    const content = typeof written === 'string' ? written.replace(STACK_FRAME, '') : written;
    try {
      return typeof content === 'string' && /[/+]json\b/.test(type ?? '') && !LONG_INTEGER.test(content)
        ? JSON.parse(content)
        : content;
    } catch {
      return content;
    }
  }
}

function streamFrom(source: AsyncIterable<unknown>): Stream {
  if (source instanceof readableStream()) {
    if (source.locked || (source as { _disturbed?: boolean })._disturbed)
      throw new TypeError('Response body object should not be disturbed or locked');
    return source as Stream;
  }
  async function* chunks(): AsyncGenerator<Uint8Array> {
    for await (const chunk of source) yield bytesOfPart(chunk);
  }
  return readableStream().from(chunks());
}

export let contentOf: (body: Body) => Content | undefined;
export let setContent: (body: Body, content: Content | undefined) => void;

/** What a Request and a Response have in common. */
export abstract class Body {
  #content: Content | undefined;
  abstract get headers(): { get(name: string): string | null };

  static {
    contentOf = (body) => body.#content;
    setContent = (body, content) => {
      body.#content = content;
    };
  }

  get body(): Stream | null {
    return this.#content?.asStream() ?? null;
  }

  get bodyUsed(): boolean {
    return this.#content?.isUsed ?? false;
  }

  async bytes(): Promise<Uint8Array> {
    return this.#read();
  }

  async arrayBuffer(): Promise<ArrayBufferLike> {
    return (await this.#read()).buffer;
  }

  async text(): Promise<string> {
    return new TextDecoder().decode(await this.#read());
  }

  async json(): Promise<unknown> {
    return JSON.parse(new TextDecoder().decode(await this.#read()));
  }

  async blob(): Promise<Blob> {
    return new Blob([await this.#read()], { type: this.headers.get('content-type')?.replace(/;\s+/g, ';') });
  }

  async formData(): Promise<FormData> {
    return parseForm(await this.#read(), this.headers.get('content-type') ?? '');
  }

  #read(): Promise<Uint8Array> | Uint8Array {
    return this.#content?.read() ?? new Uint8Array();
  }
}
