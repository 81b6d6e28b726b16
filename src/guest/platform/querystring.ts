import { bridged, node } from './current.js';

const parse = (...args: unknown[]): object =>
  Object.assign(Object.create(null), node<object>('querystring.parse', ...args));
const { stringify, ...escapes } = bridged('querystring', ['stringify', 'escape', 'unescape']);

export default { parse, stringify, decode: parse, encode: stringify, ...escapes };
