export type Pair = [name: string, value: string];

/** The pairs in a record, or in an iterable of pairs, as URLSearchParams and Headers take them. */
export function pairsFrom(init: object, what: string): Pair[] {
  const entries =
    Symbol.iterator in init
      ? Array.from(init as Iterable<Iterable<unknown>>, (pair) => [...pair])
      : Object.entries(init);
  return entries.map((pair) => {
    if (pair.length !== 2) throw new TypeError(`Each ${what} pair must be an iterable [name, value] tuple`);
    return [String(pair[0]), String(pair[1])];
  });
}

/** The ways to go through a list of pairs, which URLSearchParams and Headers share. */
export abstract class PairList {
  abstract entries(): IterableIterator<Pair>;

  *keys(): IterableIterator<string> {
    for (const [name] of this.entries()) yield name;
  }

  *values(): IterableIterator<string> {
    for (const [, value] of this.entries()) yield value;
  }

  forEach(callback: (value: string, name: string, list: this) => void, self?: unknown): void {
    for (const [name, value] of this.entries()) callback.call(self, value, name, this);
  }

  [Symbol.iterator](): IterableIterator<Pair> {
    return this.entries();
  }
}
