import { VIRTUAL_ROOT } from '../../protocol/compiled.js';
import { bridged, node, nodeClass } from './bridge.js';
import { compareBy, environment } from './current.js';
import { completed } from './stubs.js';

function textClass(name: 'URL' | 'URLSearchParams'): ReturnType<typeof nodeClass<object>> {
  const get = function (this: object): string {
    return text.call(this);
  };
  const made = nodeClass(`global.${name}`, (instance: object) => compareBy(instance, get));
  const text = made.prototype.toString;
  environment.realm.adopt(name, made.prototype, (value) => get.call(value));
  return made;
}

export const URLSearchParams = textClass('URLSearchParams');

const { canParse } = bridged('global.URL', 'canParse') as { canParse: (...args: unknown[]) => boolean };
const Parsed = textClass('URL');
export const URL = completed(
  'global.URL',
  Object.assign(Parsed, { canParse, parse: (...args: unknown[]) => (canParse(...args) ? new Parsed(...args) : null) }),
);

export const fileURLToPath = (...args: unknown[]): string => node('url.fileURLToPath', ...args);

/** Paths are POSIX paths on every machine. */
function pathToFileURL(path: string): object {
  const absolute = node<string>('path.posix.resolve', VIRTUAL_ROOT, path).replace(/[%?#\\\n\r\t]/g, encodeURIComponent);
  return new URL(`file://${absolute}${path.endsWith('/') && absolute !== '/' ? '/' : ''}`);
}

class Url {
  format(): string {
    return node('url.format', this);
  }

  resolve(relative: string): string {
    return node('url.resolve', this.format(), relative);
  }
}

export default completed('url', {
  ...bridged('url', 'resolve format domainToASCII domainToUnicode urlToHttpOptions'),
  parse: (url: unknown, ...rest: unknown[]) =>
    url instanceof Url ? url : Object.assign(new Url(), node<object>('url.parse', url, ...rest)),
  URL,
  URLSearchParams,
  Url,
  fileURLToPath,
  pathToFileURL,
});
