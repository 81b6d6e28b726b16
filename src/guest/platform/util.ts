import library from 'util/';
import { bridged, environment, later } from './current.js';
import { completed } from './stubs.js';
import { TextDecoder, TextEncoder } from './text.js';

type Fn = (...args: unknown[]) => unknown;

const formatter =
  (name: string): Fn =>
  (...args) =>
    later<Fn>('inspect', name)()(...args);
const assert = later<{ deepStrictEqual(a: unknown, b: unknown): void }>('assert', 'default');
const PROMISIFIED = Symbol.for('nodejs.util.promisify.custom');

function isDeepStrictEqual(a: unknown, b: unknown): boolean {
  try {
    assert().deepStrictEqual(a, b);
    return true;
  } catch {
    return false;
  }
}

/** The library looks for a custom form under a symbol of its own, where Node uses a registered one. */
function promisify(original: Fn & { [PROMISIFIED]?: Fn }): Fn {
  return original?.[PROMISIFIED] ?? library.promisify(original);
}

export default completed('util', {
  ...library,
  ...bridged('util', ['parseArgs', 'toUSVString']),
  types: { ...library.types, isProxy: (value: object) => environment.realm.proxies.has(value) },
  format: formatter('format'),
  formatWithOptions: formatter('formatWithOptions'),
  stripVTControlCharacters: formatter('stripVTControlCharacters'),
  inspect: Object.assign(formatter('inspect'), {
    custom: Symbol.for('nodejs.util.inspect.custom'),
    defaultOptions: {},
  }),
  promisify: Object.assign(promisify, { custom: PROMISIFIED }),
  deprecate: (fn: Fn) => fn,
  isDeepStrictEqual,
  TextDecoder,
  TextEncoder,
});
