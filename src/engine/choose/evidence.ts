// Decides which fields of its objects a written case stores. recorder/evidence.ts goes by the table.

import { getOrCreate } from '../../collections.js';
import type { Writing } from '../../protocol/compiled.js';
import type { Observed } from '../../protocol/guest.js';
import { SMALL_FIELD_BYTES } from '../../protocol/play.js';
import { outcomeOf } from '../../values/call.js';
import { asTagged, type Value } from '../../values/value.js';

/** A larger field would be repeated on line after line, and is mostly a cache or a parser's table. */
const LARGEST_FIELD_BYTES = 1024;

/** By class and field, the most bytes that it takes in what a call was made on or gave. */
type Sizes = Map<string, Map<string, number>>;

/** Whether it is an instance without data, such as a collaborator that has only methods. Storing it shows nothing. */
const isBare = (value: Value): boolean =>
  typeof asTagged(value)?.class === 'string' && Object.keys(value as object).length === 2;

function measure(value: Value | undefined, sizes: Sizes, counts: boolean): void {
  if (typeof value !== 'object' || value === null) return;
  const tagged = asTagged(value);
  if (tagged?.$ === 'Object' && typeof tagged.class === 'string') {
    const fields = getOrCreate(sizes, tagged.class, () => new Map());
    for (const [key, part] of Object.entries(tagged.props ?? {}).filter(([, each]) => !isBare(each)))
      fields.set(key, Math.max(fields.get(key) ?? 0, counts ? JSON.stringify(part).length : 0));
  }
  for (const part of tagged ? [tagged.value, ...Object.values(tagged.props ?? {})] : Object.values(value))
    measure(part, sizes, counts);
}

export interface Readers {
  /** By name, the position of the last direct call whose code reads such a property. */
  lastReads: Record<string, number>;
  /** The properties that the callers' code reads. */
  callerReads: ReadonlySet<string>;
  /** The position from which the case's direct calls only read fields, which it does because the callers read them. */
  looksFrom: number;
}

/**
 * Works out which fields to store, from `calls` that were recorded with all their fields. Gives `undefined` if they
 * hold no instance.
 */
export function evidenceIn(calls: Observed[], { lastReads, callerReads, looksFrom }: Readers): Writing | undefined {
  const sizes: Sizes = new Map();
  for (const { this: self, args, result, at, kind } of calls) {
    const isLook = kind === 'direct' && at.every((position) => position >= looksFrom);
    for (const part of [self, args, result.this, result.args]) measure(part, sizes, true);
    measure(outcomeOf(result).value, sizes, !isLook);
  }
  if (sizes.size === 0) return undefined;
  const hidden = new Set<string>();
  const positionOf = (key: string, bytes: number): number | undefined => {
    const lastRead = Object.hasOwn(lastReads, key) ? lastReads[key] : undefined;
    if (callerReads.has(key))
      return bytes <= SMALL_FIELD_BYTES ? 0 : Math.max(lastRead ?? 0, bytes > LARGEST_FIELD_BYTES ? looksFrom : 0);
    // A field that looks private and that this code never reads belongs to a base class, as an emitter's `_events`
    // does.
    if (bytes > LARGEST_FIELD_BYTES || (lastRead === undefined && /^_|_$/.test(key))) return undefined;
    if (lastRead !== undefined) hidden.add(key);
    return lastRead ?? 0;
  };
  const tables = [...sizes].map(([name, fields]) => {
    const positions = [...fields].map(([key, bytes]) => [key, positionOf(key, bytes)]);
    return [name, Object.fromEntries(positions.filter(([, position]) => position !== undefined))];
  });
  return { fields: Object.fromEntries(tables), ...(hidden.size > 0 && { private: [...hidden].sort() }) };
}
