import library from 'util/';
import { bridged, node, nodeClass } from './bridge.js';
import { defineLater, environment, expectFunction, type Fn, later, PROMISIFIED } from './current.js';
import { completed } from './stubs.js';

const inspecting = later<Record<string, Fn>>('inspect', 'default');
const formatter =
  (name: string): Fn =>
  (...args) =>
    inspecting()[name]?.(...args);
const assert = later<{ deepStrictEqual(a: unknown, b: unknown): void }>('assert', 'default');
const process = later<{ argv: string[] }>('process', 'process');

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
  expectFunction(original, 'original');
  return original[PROMISIFIED] ?? library.promisify(original);
}

/** The library's form replaces the prototype, and with it the methods that were already there. */
function inherits(child: Fn, parent: Fn): void {
  expectFunction(parent, 'superCtor');
  Object.defineProperty(child, 'super_', { value: parent, writable: true, configurable: true });
  Object.setPrototypeOf(child.prototype, parent.prototype);
}

/** Nearly every library reads `inspect.custom` as it loads, and few inspect anything. */
const inspect = new Proxy(formatter('inspect'), {
  get: (fn, key) =>
    key === 'custom'
      ? Symbol.for('nodejs.util.inspect.custom')
      : Reflect.get(key in fn ? fn : (inspecting().inspect as Fn), key),
  set: (_, key, value) => Reflect.set(inspecting().inspect as Fn, key, value),
});

const util = {
  ...library,
  ...bridged('util', 'getSystemErrorName parseEnv styleText toUSVString'),
  parseArgs: (config: { args?: string[] } = {}) =>
    node('util.parseArgs', config, config.args ?? process().argv.slice(2)),
  types: completed('util.types', {
    ...library.types,
    isPromise: (value: unknown) => value instanceof Promise,
    isProxy: (value: object) => environment.realm.proxies.has(value),
  }),
  format: formatter('format'),
  formatWithOptions: formatter('formatWithOptions'),
  stripVTControlCharacters: formatter('stripVTControlCharacters'),
  inspect,
  inherits,
  promisify: Object.assign(promisify, { custom: PROMISIFIED }),
  deprecate: (fn: Fn) => fn,
  isDeepStrictEqual,
  get MIMEType() {
    return nodeClass('util.MIMEType');
  },
};
defineLater(util, 'text', 'TextDecoder', 'TextEncoder');

export default completed('util', util);
