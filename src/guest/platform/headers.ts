import { environment } from './current.js';
import { type Pair, PairList, pairsFrom } from './pairs.js';

/** A recorded value would put these into calls.jin. */
const PRIVATE = /^(authorization|proxy-authorization|cookie|set-cookie|x-api-key)$/;

function normalName(given: unknown): string {
  const name = String(given);
  if (!/^[\w!#$%&'*+.^`|~-]+$/.test(name)) throw new TypeError(`Headers.append: "${name}" is an invalid header name.`);
  return name.toLowerCase();
}

export class Headers extends PairList {
  readonly #values = new Map<string, string[]>();

  static {
    environment.realm.adopt('Headers', Headers.prototype, (headers) => recordedHeaders(headers as Headers));
  }

  constructor(init?: object) {
    super();
    for (const [name, value] of init ? pairsFrom(init, 'header') : []) this.append(name, value);
  }

  get [Symbol.toStringTag](): string {
    return 'Headers';
  }

  append(name: unknown, value: unknown): void {
    this.#values.set(normalName(name), [...(this.#values.get(normalName(name)) ?? []), String(value).trim()]);
  }

  set(name: unknown, value: unknown): void {
    this.#values.set(normalName(name), [String(value).trim()]);
  }

  delete(name: unknown): void {
    this.#values.delete(normalName(name));
  }

  get(name: unknown): string | null {
    return this.#values.get(normalName(name))?.join(normalName(name) === 'cookie' ? '; ' : ', ') ?? null;
  }

  has(name: unknown): boolean {
    return this.#values.has(normalName(name));
  }

  getSetCookie(): string[] {
    return [...(this.#values.get('set-cookie') ?? [])];
  }

  *entries(): IterableIterator<Pair> {
    for (const name of [...this.#values.keys()].sort()) {
      for (const value of name === 'set-cookie' ? this.getSetCookie() : [this.get(name) as string]) yield [name, value];
    }
  }
}

const { entries } = Headers.prototype;

export function recordedHeaders(headers: Headers): Record<string, string> {
  return Object.fromEntries(
    [...entries.call(headers)].map(([name, value]) => [name, PRIVATE.test(name) ? '<not stored>' : value]),
  );
}
