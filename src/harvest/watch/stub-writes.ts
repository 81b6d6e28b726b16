// A middleware or a visitor answers by changing what it was given. No hook sees an assignment, so its fields are compared.

import type { Made } from '../../steps/history.js';
import { natureOf } from '../../steps/sketch.js';
import type { Realm } from '../../values/realm.js';
import { isPrivateName, isProxy, ownValue } from './inspect.js';

const MOST_OBJECTS = 24;
const MOST_FIELDS = 64;

interface Watched {
  object: object;
  at: Made;
  fields: Map<string, unknown>;
}

const within = (at: Made, key: string): Made => ({ ...at, path: [...at.path, key] });

function publicFields(object: object): Map<string, unknown> | undefined {
  if (ArrayBuffer.isView(object) || (Array.isArray(object) && object.length > MOST_FIELDS)) return undefined;
  const keys = Object.keys(object).filter((key) => !isPrivateName(key));
  return keys.length > MOST_FIELDS ? undefined : new Map(keys.map((key) => [key, ownValue(object, key)]));
}

/** The objects that one turn was given, and the data within them. */
export class StubWrites {
  private watched: Watched[] = [];

  constructor(
    private readonly realm: Realm,
    private readonly given: [object, Made][],
  ) {
    this.look();
  }

  /**
   * Takes a new snapshot of the fields. Call it after the project's code has run, so that its changes aren't taken for
   * the stub's.
   */
  look(): void {
    const queue = [...this.given];
    const seen = new Set(queue.map(([object]) => object));
    this.watched = [];
    for (const [object, at] of queue) {
      const fields = publicFields(object);
      if (fields) this.watched.push({ object, at, fields });
      for (const [key, value] of fields ?? []) {
        const isData = typeof value === 'object' && value && !isProxy(value) && natureOf(this.realm, value) === 'data';
        if (isData && seen.size < MOST_OBJECTS && seen.size < seen.add(value).size)
          queue.push([value, within(at, key)]);
      }
    }
  }

  /** What has been assigned since the last look, and where. */
  take(): [Made, unknown][] {
    const writes: [Made, unknown][] = [];
    for (const { object, at, fields } of this.watched) {
      for (const [key, value] of publicFields(object) ?? [])
        if (!fields.has(key) || !Object.is(value, fields.get(key))) writes.push([within(at, key), value]);
      if (Array.isArray(object) && object.length < fields.size) writes.push([within(at, 'length'), object.length]);
    }
    // What lies within a field that was replaced can no longer be reached that way, so it comes first.
    writes.sort(([a], [b]) => b.path.length - a.path.length);
    if (writes.length > 0) this.look();
    return writes;
  }
}
