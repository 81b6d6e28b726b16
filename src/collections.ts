export function groupBy<T, K>(items: Iterable<T>, keyOf: (item: T) => K): Map<K, T[]> {
  const groups = new Map<K, T[]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}

export function getOrCreate<K, V>(map: Map<K, V>, key: K, create: () => V): V {
  if (!map.has(key)) map.set(key, create());
  return map.get(key) as V;
}

/** Orders text the same way on every machine, which `localeCompare` does not. */
export function byCodeUnit(a: string, b: string): number {
  return a < b ? -1 : a > b ? 1 : 0;
}

/** Like `lists.flat()`, which is many times slower on large lists. */
export function concatenated<T>(lists: T[][]): T[] {
  let all: T[] = [];
  // A call takes only so many arguments.
  for (let from = 0; from < lists.length; from += 10_000) all = all.concat(...lists.slice(from, from + 10_000));
  return all;
}

/** Cuts a list into consecutive pieces of `size` items. The last may be shorter. */
export function chunksOf<T>(items: T[], size: number): T[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, i) => items.slice(i * size, (i + 1) * size));
}
