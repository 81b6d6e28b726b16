import { environment, node } from './current.js';
import { type Pair, PairList, pairsFrom } from './pairs.js';

/** Ties a URL's `searchParams` to it: `write` hears of each change, and the result sets the list from a new query. */
export let attach: (params: URLSearchParams, write: (query: string) => void) => (query: string) => void;

export class URLSearchParams extends PairList {
  #pairs: Pair[];
  #write: ((query: string) => void) | undefined;

  static {
    environment.realm.adopt('URLSearchParams', URLSearchParams.prototype, (params) =>
      node('writeQuery', (params as URLSearchParams).#pairs),
    );
    attach = (params, write) => {
      params.#write = write;
      return (query) => {
        params.#pairs = node('parseQuery', query);
      };
    };
  }

  constructor(init: unknown = '') {
    super();
    this.#pairs =
      typeof init === 'object' && init !== null ? pairsFrom(init, 'query') : node('parseQuery', String(init));
  }

  get size(): number {
    return this.#pairs.length;
  }

  get [Symbol.toStringTag](): string {
    return 'URLSearchParams';
  }

  append(name: unknown, value: unknown): void {
    this.#update([...this.#pairs, [String(name), String(value)]]);
  }

  delete(name: unknown, value?: unknown): void {
    this.#update(this.#pairs.filter((pair) => !matches(pair, name, value)));
  }

  get(name: unknown): string | null {
    return this.getAll(name)[0] ?? null;
  }

  getAll(name: unknown): string[] {
    return this.#pairs.filter((pair) => matches(pair, name)).map(([, value]) => value);
  }

  has(name: unknown, value?: unknown): boolean {
    return this.#pairs.some((pair) => matches(pair, name, value));
  }

  set(name: unknown, value: unknown): void {
    const first = this.#pairs.findIndex((pair) => matches(pair, name));
    const others = this.#pairs.filter((pair) => !matches(pair, name));
    others.splice(first === -1 ? others.length : first, 0, [String(name), String(value)]);
    this.#update(others);
  }

  sort(): void {
    this.#update([...this.#pairs].sort(([a], [b]) => Number(a > b) - Number(a < b)));
  }

  *entries(): IterableIterator<Pair> {
    for (let i = 0; i < this.#pairs.length; i++) yield [...(this.#pairs[i] as Pair)];
  }

  override toString(): string {
    return node('writeQuery', this.#pairs);
  }

  #update(pairs: Pair[]): void {
    this.#pairs = pairs;
    this.#write?.(node('writeQuery', pairs));
  }
}

function matches([name, value]: Pair, wantedName: unknown, wantedValue?: unknown): boolean {
  return name === String(wantedName) && (wantedValue === undefined || value === String(wantedValue));
}
