import { posix, win32 } from 'node:path';
import { inspect } from 'node:util';
import { nodeCrypto } from '../../installation.js';
import { restoreBytes, storeBytes } from '../bytes.js';
import { classNamed, learnClass, memberAt, shapeAt } from './shapes.js';

// The only functions of Node's that the user's code can reach. None may touch the machine or tell anything about it.

type Pure = (...args: never[]) => unknown;

const PATH = 'basename|dirname|extname|format|isAbsolute|join|matchesGlob|normalize|parse';

const OFFERED = new RegExp(
  `^(${[
    `path\\.(posix|win32)\\.(${PATH})`,
    'buffer\\.(atob|btoa|isAscii|isUtf8|transcode|Buffer\\.(alloc|byteLength|compare|concat|copyBytesFrom|from|isEncoding))',
    'crypto\\.(create(Hash|Hmac|Cipheriv|Decipheriv|Sign|Verify|(Secret|Public|Private)Key)|X509Certificate)',
    'crypto\\.(hash|sign|verify|timingSafeEqual|(pbkdf2|scrypt|hkdf)Sync|(public|private)(En|De)crypt)',
    'crypto\\.(get(Hashes|Ciphers|Curves|CipherInfo|Fips)|random(Bytes|Int|FillSync|UUID)|webcrypto\\.getRandomValues)',
    'crypto\\.subtle\\.(digest|importKey|exportKey|sign|verify|encrypt|decrypt|deriveBits|deriveKey|wrapKey|unwrapKey)',
    'global\\.(URL|URLSearchParams|TextEncoder|TextDecoder|Headers|Request|Response|DOMException)',
    'global\\.(URL\\.canParse|Response\\.(error|redirect))',
    'http\\.validateHeader(Name|Value)',
    'module\\.isBuiltin',
    'net\\.isIP(v4|v6)?',
    'punycode\\.((ucs2\\.)?(en|de)code|toASCII|toUnicode)',
    'querystring\\.(escape|parse|stringify|unescape)',
    'string_decoder\\.StringDecoder',
    'url\\.(domainToASCII|domainToUnicode|format|resolve|urlToHttpOptions)',
    'util\\.(MIMEType|getSystemErrorName|parseEnv|styleText|toUSVString)',
    'zlib\\.(\\w+Sync|crc32)',
  ].join('|')})$`,
);

const at = (path: string): ((...args: unknown[]) => unknown) => memberAt(path) as () => unknown;

/** With a relative path, these would read the real working folder. */
function fromAbsolute(flavour: typeof posix, name: 'resolve' | 'relative'): Pure {
  return (first: string, ...rest: string[]) => {
    const paths = name === 'resolve' ? [first] : [first, ...rest];
    if (!paths.every((path) => flavour.isAbsolute(path))) throw new TypeError('The path must be absolute');
    return name === 'resolve' ? flavour.resolve(first, ...rest) : flavour.relative(first, rest[0] as string);
  };
}

async function parseForm(bytes: Uint8Array, type: string): Promise<unknown[]> {
  const form = await new Response(bytes, { headers: { 'content-type': type } }).formData();
  const part = async (value: string | File): Promise<unknown> =>
    typeof value === 'string' ? value : { name: value.name, type: value.type, bytes: await value.arrayBuffer() };
  return Promise.all([...form].map(async ([name, value]) => [name, await part(value)]));
}

const OWN: Record<string, Pure> = {
  shape: shapeAt,
  classAt: (path: string) => learnClass((memberAt(path) as { prototype: object }).prototype),
  classNamed,
  storeBytes,
  restoreBytes,
  parseForm,
  inspect: (value: object, depth: number) => inspect(value, { depth }),
  fingerprint: (bytes: Uint8Array | string) =>
    nodeCrypto().createHash('sha256').update(bytes).digest('hex').slice(0, 16),
  bufferMethod(key: string, self: Buffer, ...args: unknown[]): unknown {
    if (shapeAt('buffer.Buffer.prototype')?.[key] !== 'function') throw new TypeError(`${key} is not a function`);
    const result = Reflect.apply(at(`buffer.Buffer.prototype.${key}`), self, args);
    return result === self ? null : result;
  },
  /** Throws Node's own error for what a response can't be given to write. */
  'http.checkChunk': (chunk: unknown): unknown => {
    const message = new (memberAt('http.OutgoingMessage') as typeof import('node:http').OutgoingMessage)();
    return message.write(typeof chunk === 'string' || ArrayBuffer.isView(chunk) ? undefined : chunk);
  },
  'url.parse': (...args: unknown[]) => ({ ...(at('url.parse')(...args) as object) }),
  'url.fileURLToPath': (url: unknown, options?: object) => at('url.fileURLToPath')(url, { windows: false, ...options }),
  'util.parseArgs': (config: object, args: string[]) => at('util.parseArgs')({ ...config, args }),
  'path.posix.resolve': fromAbsolute(posix, 'resolve'),
  'path.posix.relative': fromAbsolute(posix, 'relative'),
  'path.win32.resolve': fromAbsolute(win32, 'resolve'),
  'path.win32.relative': fromAbsolute(win32, 'relative'),
};

/** The function at `path`, and what it is a member of. */
export function offeredFunction(path: string): [fn: Pure, holder: unknown] {
  if (Object.hasOwn(OWN, path)) return [OWN[path] as Pure, undefined];
  if (!OFFERED.test(path)) throw new TypeError(`${path} is not offered to the sandbox`);
  return [at(path), memberAt(path.slice(0, path.lastIndexOf('.')))];
}
