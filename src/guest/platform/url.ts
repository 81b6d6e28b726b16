import { VIRTUAL_ROOT } from '../../protocol/compiled.js';
import { bridged, environment, node } from './current.js';
import { attach, URLSearchParams } from './search-params.js';
import { completed } from './stubs.js';

type Parts = Record<string, string> & { href: string; search: string };

const PARTS = Object.keys(node<Parts>('parseUrl', 'about:blank'));

/** Node's own parser does the work; this class holds what it found. */
export class URL {
  #parts: Parts;
  #query: { params: URLSearchParams; read: (query: string) => void } | undefined;

  static {
    environment.realm.adopt('URL', URL.prototype, (url) => (url as URL).#parts.href);
    for (const part of PARTS) {
      Object.defineProperty(URL.prototype, part, {
        configurable: true,
        enumerable: true,
        get(this: URL): string | undefined {
          return this.#parts[part];
        },
        set(this: URL, value: unknown): void {
          this.#parts = node('changeUrl', this.#parts.href, part, String(value));
          this.#query?.read(this.#parts.search);
        },
      });
    }
  }

  constructor(input: unknown, base?: unknown) {
    this.#parts = node('parseUrl', String(input), base === undefined ? undefined : String(base));
  }

  static parse(input: unknown, base?: unknown): URL | null {
    try {
      return new URL(input, base);
    } catch {
      return null;
    }
  }

  static canParse(input: unknown, base?: unknown): boolean {
    return URL.parse(input, base) !== null;
  }

  get searchParams(): URLSearchParams {
    if (!this.#query) {
      const params = new URLSearchParams(this.#parts.search);
      const read = attach(params, (query) => {
        this.#parts = node('changeUrl', this.#parts.href, 'search', query);
      });
      this.#query = { params, read };
    }
    return this.#query.params;
  }

  get [Symbol.toStringTag](): string {
    return 'URL';
  }

  toString(): string {
    return this.#parts.href;
  }

  toJSON(): string {
    return this.#parts.href;
  }
}

/** Paths are POSIX paths on every machine. */
export function fileURLToPath(url: unknown): string {
  const { protocol, pathname } = node<Parts>('parseUrl', String(url));
  if (protocol !== 'file:')
    throw Object.assign(new TypeError('The URL must be of scheme file'), { code: 'ERR_INVALID_URL_SCHEME' });
  return decodeURIComponent(pathname as string);
}

function pathToFileURL(path: string): URL {
  const absolute = node<string>('path.posix.resolve', VIRTUAL_ROOT, path).replace(/[%?#\\\n\r\t]/g, encodeURIComponent);
  return new URL(`file://${absolute}${path.endsWith('/') && absolute !== '/' ? '/' : ''}`);
}

class Url {
  format(): string {
    return node('url.format', { ...this });
  }
}

export { URLSearchParams };

export default completed('url', {
  ...bridged('url', ['resolve', 'domainToASCII', 'domainToUnicode']),
  parse: (...args: unknown[]) => Object.assign(new Url(), node<object>('url.parse', ...args)),
  format: (url: unknown, options?: object) =>
    url instanceof URL ? node('formatUrl', String(url), options) : node('url.format', url),
  URL,
  URLSearchParams,
  Url,
  fileURLToPath,
  pathToFileURL,
});
