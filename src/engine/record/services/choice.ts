// Picks the requests and histories that are worth a place in calls.jin.

import { groupBy } from '../../../collections.js';
import type { Store } from '../../../store/store.js';
import { outcomeOf } from '../../../values/call.js';
import { asTagged, type Fields } from '../../../values/value.js';

export interface Option {
  /** Equal for those that took the same way. */
  shape: string;
  /** Equal for those that would catch the same faults. */
  text: string;
  bytes: number;
}

const MOST_OF_A_SHAPE = 6;

/** One of each shape first, the smaller ones before the larger, and then more while there is room. */
export function chosen<T extends Option>(options: T[], room: { bytes: number }): T[] {
  const distinct = [...groupBy(options, ({ text }) => text).values()].map(([first]) => first as T);
  const shapes = [...groupBy(distinct, ({ shape }) => shape).values()];
  const kept = new Set<T>();
  for (let turn = 0; turn < MOST_OF_A_SHAPE; turn++) {
    for (const option of shapes.flatMap((alike) => alike[turn] ?? []).sort((a, b) => a.bytes - b.bytes)) {
      if (option.bytes > room.bytes) break;
      room.bytes -= option.bytes;
      kept.add(option);
    }
  }
  return options.filter((option) => kept.has(option));
}

/**
 * The statements of the recorded cases that are saved already. Each request is also listed as its arguments and its
 * status, so that the same request with another status counts as new.
 */
export function savedStatements(store: Store): Set<string> {
  const known = new Set<string>();
  for (const id of new Set(store.calls().flatMap(({ via }) => via ?? []))) {
    const { code = [], written } = store.case(id)?.record ?? {};
    if (!written?.outside) continue;
    for (const line of code) known.add(line);
    const requests = code.flatMap((line) => /^ {2}await \$request\([^,]+, (.*)\);$/.exec(line)?.[1] ?? []);
    for (const { record } of requests.length > 0 ? store.callsVia(id) : []) {
      const { status } = (asTagged(outcomeOf(record.result).value)?.value ?? {}) as Fields;
      for (const at of record.at ?? []) known.add(`${requests[at]} ${status}`);
    }
  }
  return known;
}
