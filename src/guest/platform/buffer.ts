import library from 'buffer/';
import { environment } from './current.js';
import { completed } from './stubs.js';
import { atob, btoa } from './web.js';

type Fn = (this: unknown, ...args: unknown[]) => unknown;

export const Buffer = library.Buffer;

const isBase64Url = (encoding: unknown): boolean =>
  typeof encoding === 'string' && encoding.toLowerCase() === 'base64url';

/** The library doesn't know the name `base64url`, though its `base64` reads both alphabets. */
function teachBase64Url(holder: object, key: string, firstEncoding: number): void {
  const methods = holder as Record<string, Fn>;
  const original = methods[key] as Fn;
  methods[key] = function (...args) {
    const asked = args.findLastIndex((arg, i) => i >= firstEncoding && isBase64Url(arg));
    if (asked !== -1) args[asked] = 'base64';
    const result = original.apply(this, args);
    return asked !== -1 && typeof result === 'string'
      ? result.replace(/=+$/, '').replaceAll('+', '-').replaceAll('/', '_')
      : result;
  };
}

for (const key of ['from', 'byteLength']) teachBase64Url(Buffer, key, 1);
teachBase64Url(Buffer, 'isEncoding', 0);
teachBase64Url(Buffer.prototype, 'toString', 0);
teachBase64Url(Buffer.prototype, 'write', 1);
environment.realm.adopt('Buffer', Buffer.prototype, (value) => value);

export default completed('buffer', { ...library, atob, btoa });
