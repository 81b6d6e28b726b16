import * as buffer from 'node:buffer';
import { isBuiltin } from 'node:module';
import { posix, win32 } from 'node:path';
import * as querystring from 'node:querystring';
import * as url from 'node:url';
import * as util from 'node:util';
import { lazy, nodeCrypto } from '../installation.js';
import { errorCode } from '../problem.js';
import type { BridgeReply, Shape } from '../protocol/bridge.js';
import { restoreBytes, storeBytes } from './bytes.js';

// The only functions of Node's that the user's code can reach. None may touch the machine or tell anything about it.

type Pure = (...args: never[]) => unknown;

const PATH = ['basename', 'dirname', 'extname', 'format', 'isAbsolute', 'join', 'normalize', 'parse'];
const URL_PARTS = [
  'href',
  'origin',
  'protocol',
  'username',
  'password',
  'host',
  'hostname',
  'port',
  'pathname',
  'search',
  'hash',
] as const;
const CONSTANTS = ['constants', 'STATUS_CODES', 'METHODS', 'builtinModules'];
const NESTED = ['promises', 'win32', 'posix'];

function pick(prefix: string, module: object, names: string[]): [string, Pure][] {
  return names.map((name) => [`${prefix}.${name}`, (module as Record<string, Pure>)[name] as Pure]);
}

/** With a relative path, these would read the real working folder. */
function fromAbsolute(flavour: typeof posix, name: 'resolve' | 'relative'): Pure {
  return (first: string, ...rest: string[]) => {
    const paths = name === 'resolve' ? [first] : [first, ...rest];
    if (!paths.every((path) => flavour.isAbsolute(path))) throw new TypeError('The path must be absolute');
    return name === 'resolve' ? flavour.resolve(first, ...rest) : flavour.relative(first, rest[0] as string);
  };
}

function partsOf(parsed: URL): object {
  return Object.fromEntries(URL_PARTS.map((part) => [part, parsed[part]]));
}

function shapeOf(module: Record<string, unknown>, nested: boolean): Shape {
  const shape: Shape = {};
  for (const [key, { value, get }] of Object.entries(Object.getOwnPropertyDescriptors(module))) {
    if (key.startsWith('_') || (typeof module === 'function' && key in Function)) continue;
    if (CONSTANTS.includes(key)) shape[key] = { constant: JSON.parse(JSON.stringify(module[key] ?? null)) };
    else if (NESTED.includes(key) && !nested)
      shape[key] = { members: shapeOf(module[key] as Record<string, unknown>, true) };
    else if (typeof value === 'function' || get) shape[key] = true;
  }
  return shape;
}

const decoders = new Map<number, util.TextDecoder>();
let lastDecoder = 0;

const OWN: Record<string, Pure> = {
  identity: (value: unknown) => value,
  shape: (name: string) =>
    isBuiltin(`node:${name}`) && name !== 'test'
      ? shapeOf(lazy<Record<string, unknown>>(`node:${name}`)(), false)
      : undefined,
  storeBytes,
  restoreBytes,
  parseUrl: (input: string, base?: string) => partsOf(new URL(input, base)),
  changeUrl: (href: string, part: string, value: string) => partsOf(Object.assign(new URL(href), { [part]: value })),
  formatUrl: (href: string, options?: object) => url.format(new URL(href), options),
  parseQuery: (query: string) => [...new URLSearchParams(query)],
  writeQuery: (pairs: [string, string][]) => new URLSearchParams(pairs).toString(),
  encodeText: (text: string) => new TextEncoder().encode(text),
  encodeTextInto(text: string, room: number) {
    const bytes = new Uint8Array(Math.min(room, text.length * 3));
    const { read, written } = new TextEncoder().encodeInto(text, bytes);
    return { read, bytes: bytes.slice(0, written) };
  },
  textEncoding: (label: string) => new TextDecoder(label).encoding,
  decodeText(encoding: string, options: object, bytes: Uint8Array, stream: boolean, id = ++lastDecoder) {
    const decoder = decoders.get(id) ?? new util.TextDecoder(encoding, options);
    if (stream) decoders.set(id, decoder);
    else decoders.delete(id);
    return { text: decoder.decode(bytes, { stream }), stream: stream ? id : undefined };
  },
  digest(algorithm: string, key: Uint8Array | undefined, chunks: Uint8Array[]) {
    const hash = key ? nodeCrypto().createHmac(algorithm, key) : nodeCrypto().createHash(algorithm);
    for (const chunk of chunks) hash.update(chunk);
    return new Uint8Array(hash.digest());
  },
  fingerprint: (bytes: Uint8Array) => nodeCrypto().createHash('sha256').update(bytes).digest('hex').slice(0, 16),
  'util.parseArgs': (config: util.ParseArgsConfig) => util.parseArgs({ ...config, args: config.args ?? [] }),
};

const FUNCTIONS = new Map<string, Pure>([
  ...Object.entries(OWN),
  ...Object.entries({ posix, win32 }).flatMap(([name, flavour]) => [
    ...pick(`path.${name}`, flavour, PATH),
    ...(['resolve', 'relative'] as const).map((each): [string, Pure] => [
      `path.${name}.${each}`,
      fromAbsolute(flavour, each),
    ]),
  ]),
  ...pick('buffer', buffer, ['atob', 'btoa']),
  ...(['pbkdf2Sync', 'scryptSync', 'timingSafeEqual'] as const).map((name): [string, Pure] => [
    `crypto.${name}`,
    (...args) => (nodeCrypto()[name] as Pure)(...args),
  ]),
  ...pick('querystring', querystring, ['escape', 'parse', 'stringify', 'unescape']),
  ...pick('url', url, ['domainToASCII', 'domainToUnicode', 'format', 'parse', 'resolve']),
  ...pick('util', util, ['toUSVString']),
]);

export function callNode(name: string, args: unknown[]): BridgeReply {
  try {
    const value = (FUNCTIONS.get(name) as (...args: unknown[]) => unknown)(...args);
    // A Buffer may be a view of a pool, and the copy would take the whole pool along.
    return { value: Buffer.isBuffer(value) ? new Uint8Array(value) : value };
  } catch (error) {
    const { name: type, message } = error as Error;
    const code = errorCode(error);
    return { error: { name: type, message, ...(typeof code === 'string' && { code }) } };
  }
}

/** Drops the decoders of streams that were never ended. */
export function resetBridge(): void {
  decoders.clear();
}
