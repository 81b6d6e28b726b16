import { bridged } from './bridge.js';
import { Buffer } from './buffer.js';
import { environment, type Fn, later, withCallback } from './current.js';
import { completed } from './stubs.js';

const stream = later<typeof import('node:stream')>('stream', 'default');

const CODECS = [
  'gzip',
  'gunzip',
  'deflate',
  'inflate',
  'deflateRaw',
  'inflateRaw',
  'unzip',
  'brotliCompress',
  'brotliDecompress',
];

/** Node gets the whole input when it has ended, so the output comes as one chunk. */
function streamFor(convert: Fn, options: unknown): object {
  const chunks: unknown[] = [];
  const converting = new (stream().Transform)({
    transform: (chunk, _, done) => done(void chunks.push(chunk)),
    flush: (done) => void withCallback(convert)(Buffer.concat(chunks), options, done),
  });
  return Object.assign(converting, {
    flush: () => environment.raise({ kind: 'absent', name: "A zlib stream's flush" }),
    close: () => converting.destroy(),
  });
}

const zlib = bridged('zlib', `crc32 ${CODECS.map((name) => `${name}Sync`).join(' ')}`);
for (const name of CODECS) {
  const convert = zlib[`${name}Sync`] as Fn;
  zlib[name] = withCallback(convert);
  zlib[`create${name[0]?.toUpperCase()}${name.slice(1)}`] = (options) => streamFor(convert, options);
}

export default completed('zlib', zlib);
