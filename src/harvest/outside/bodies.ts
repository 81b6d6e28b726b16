import zlib from 'node:zlib';
import { bytesOf } from '../../protocol/bridge.js';
import { MOST_ANSWER_BYTES } from '../../resources/exchange.js';
import { type Driver, wrap } from '../../resources/seam.js';

const LIMIT = { maxOutputLength: MOST_ANSWER_BYTES };

/** A copy of what passes through a request or a response, for as long as it is small enough to be saved. */
export class Body {
  private readonly chunks: Uint8Array[] = [];
  private size = 0;

  /** Copies what is handed to the methods of one stream. */
  static through(stream: Driver, methods: string[]): Body {
    const body = new Body();
    let isInside = false;
    for (const method of methods)
      wrap(stream, method, (_, [chunk, encoding], call) => {
        // One of the methods may call another.
        if (isInside) return call();
        isInside = true;
        try {
          const result = call();
          body.add(chunk, encoding);
          return result;
        } finally {
          isInside = false;
        }
      });
    return body;
  }

  get isTooLarge(): boolean {
    return this.size > MOST_ANSWER_BYTES;
  }

  add(chunk: unknown, encoding?: unknown): void {
    if (this.isTooLarge || (typeof chunk !== 'string' && !ArrayBuffer.isView(chunk))) return;
    const known = Buffer.isEncoding(`${encoding}`) ? (encoding as 'utf8') : undefined;
    const bytes = typeof chunk === 'string' ? Buffer.from(chunk, known) : bytesOf(chunk);
    this.size += bytes.length;
    if (!this.isTooLarge) this.chunks.push(bytes);
  }

  /** `undefined` where it is too large. */
  bytes(contentEncoding?: unknown): Uint8Array | undefined {
    const bytes = Buffer.concat(this.chunks);
    try {
      if (this.isTooLarge) return undefined;
      if (bytes.length === 0 || !/^(gzip|deflate|br)$/.test(`${contentEncoding}`)) return bytes;
      return contentEncoding === 'br' ? zlib.brotliDecompressSync(bytes, LIMIT) : zlib.unzipSync(bytes, LIMIT);
    } catch {
      return undefined;
    }
  }
}
