import { bridged } from './bridge.js';
import { completed } from './stubs.js';

const querystring = bridged('querystring', 'parse stringify escape unescape');

export default completed('querystring', { ...querystring, decode: querystring.parse, encode: querystring.stringify });
