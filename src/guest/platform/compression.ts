import { node } from './bridge.js';
import { Buffer } from './buffer.js';
import { codedError, tagAs } from './current.js';
import { TransformStream } from './web-streams.js';

const CODECS: Record<string, [compress: string, decompress: string]> = {
  gzip: ['gzipSync', 'gunzipSync'],
  deflate: ['deflateSync', 'inflateSync'],
  'deflate-raw': ['deflateRawSync', 'inflateRawSync'],
};

/** Node gets the whole input when it has ended, so the output comes as one chunk. */
function streamsFor(format: string, direction: 0 | 1): TransformStream<Uint8Array, Uint8Array> {
  const codec = Object.hasOwn(CODECS, format) && CODECS[format]?.[direction];
  if (!codec)
    throw codedError('TypeError', `The argument 'format' is invalid. Received '${format}'`, 'ERR_INVALID_ARG_VALUE');
  const chunks: Uint8Array[] = [];
  return new TransformStream({
    transform: (chunk) => void chunks.push(Buffer.from(chunk)),
    flush: (into) => into.enqueue(new Uint8Array(node<Uint8Array>(`zlib.${codec}`, Buffer.concat(chunks)))),
  });
}

class Codec {
  readonly #streams: TransformStream<Uint8Array, Uint8Array>;

  constructor(format: string, direction: 0 | 1) {
    this.#streams = streamsFor(format, direction);
  }

  get readable(): object {
    return this.#streams.readable;
  }

  get writable(): object {
    return this.#streams.writable;
  }
}

export class CompressionStream extends Codec {
  constructor(format: string) {
    super(format, 0);
  }
}

export class DecompressionStream extends Codec {
  constructor(format: string) {
    super(format, 1);
  }
}

for (const { prototype, name } of [CompressionStream, DecompressionStream]) tagAs(prototype, name);
