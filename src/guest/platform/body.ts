import { bytesOf, environment } from './current.js';
import type { Headers } from './headers.js';
import { URLSearchParams } from './search-params.js';
import { TextDecoder, TextEncoder } from './text.js';

export let bodyBytes: (body: Body) => Uint8Array | null;

function contentType(content: unknown): string | undefined {
  if (content instanceof URLSearchParams) return 'application/x-www-form-urlencoded;charset=UTF-8';
  return ArrayBuffer.isView(content) || content instanceof ArrayBuffer ? undefined : 'text/plain;charset=UTF-8';
}

/** What a Request and a Response have in common. The content is held whole: there are no web streams here. */
export class Body {
  readonly #bytes: Uint8Array | null = null;
  readonly #headers: Headers;
  #used = false;

  static {
    bodyBytes = (body) => body.#bytes;
  }

  constructor(content: unknown, headers: Headers) {
    this.#headers = headers;
    if (content == null) return;
    const type = contentType(content);
    this.#bytes = type ? new TextEncoder().encode(String(content)) : bytesOf(content as ArrayBuffer);
    if (type && !headers.has('content-type')) headers.set('content-type', type);
  }

  get headers(): Headers {
    return this.#headers;
  }

  get bodyUsed(): boolean {
    return this.#used;
  }

  get body(): null {
    return this.#bytes && environment.raise({ kind: 'absent', name: 'A body as a ReadableStream' });
  }

  async bytes(): Promise<Uint8Array> {
    if (this.#used) throw new TypeError('Body is unusable: Body has already been read');
    this.#used = this.#bytes !== null;
    return this.#bytes?.slice() ?? new Uint8Array();
  }

  async arrayBuffer(): Promise<ArrayBufferLike> {
    return (await this.bytes()).buffer;
  }

  async text(): Promise<string> {
    return new TextDecoder().decode(await this.bytes());
  }

  async json(): Promise<unknown> {
    return JSON.parse(await this.text());
  }

  blob(): never {
    return environment.raise({ kind: 'absent', name: 'Blob' });
  }

  formData(): never {
    return environment.raise({ kind: 'absent', name: 'FormData' });
  }
}
