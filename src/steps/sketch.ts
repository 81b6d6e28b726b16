// A sketch is a value's data, with a blank wherever there is an object or a function that only its use can show.
// It reads the same in the user's process and in the sandbox, whichever compiler made the code, and runs none of it.

import { differences, type Leniency, rooted } from '../values/compare.js';
import { Encoder, type ValueLimits } from '../values/encode.js';
import type { Realm } from '../values/realm.js';
import { inheritedData, nearestKind } from '../values/reflect.js';
import { asTagged, BOXES, type Fields, TYPED_ARRAYS, type Value } from '../values/value.js';
import { mapTagged } from './history.js';

export const BLANK: Value = Object.freeze({ $: 'blank' });

const COLLECTIONS = ['Map', 'Set', 'ArrayBuffer', 'DataView', 'Buffer', ...TYPED_ARRAYS];
const DATA = new Set(['Date', 'RegExp', 'URL', 'URLSearchParams', ...COLLECTIONS, ...BOXES]);

/** `members` is a plain object that holds functions or getters, as a factory makes it. */
export type Nature = 'data' | 'error' | 'members' | 'instance' | 'function';

function hasMembers(object: object): boolean {
  for (const key of Reflect.ownKeys(object)) {
    const { value, writable } = Reflect.getOwnPropertyDescriptor(object, key) as PropertyDescriptor;
    if (typeof value === 'function' || writable === undefined) return true;
  }
  return false;
}

export function natureOf(realm: Realm, value: object): Nature {
  if (typeof value === 'function') return 'function';
  if (realm.proxies.has(value)) return 'instance';
  const prototype = realm.prototypeOf(value);
  if (Array.isArray(value)) return prototype === realm.arrayPrototype ? 'data' : 'instance';
  if (!prototype || prototype === realm.objectPrototype) return hasMembers(value) ? 'members' : 'data';
  if (DATA.has(realm.kindOf(prototype)?.type as string)) return 'data';
  return nearestKind(realm, prototype)?.type === 'Error' ? 'error' : 'instance';
}

/** An error by its message alone. One that a getter computes is not asked for. */
function errorSketch(realm: Realm, error: object): Value {
  const message = inheritedData(realm, error, 'message');
  return { $: 'failure', value: typeof message === 'string' ? message : BLANK };
}

/** Throws TooBig. `check` sees each object before it is copied. */
export function sketch(realm: Realm, value: unknown, limits: ValueLimits, check?: (value: object) => void): Value {
  if (typeof value === 'boolean' || value === null) return value;
  const token = (part: object): Value | undefined => {
    check?.(part);
    const nature = natureOf(realm, part);
    return nature === 'data' ? undefined : nature === 'error' ? errorSketch(realm, part) : BLANK;
  };
  return new Encoder(realm, limits, { token, ignoresViews: true }).encode(value);
}

/** The sketch of a value that is stored whole, as far as errors go. */
export function withSketchedErrors(value: Value): Value {
  return mapTagged(value, (tagged) =>
    tagged.$ === 'Error' ? { $: 'failure', value: (tagged.value as Fields).message ?? '' } : undefined,
  );
}

export function hasBlank(value: Value): boolean {
  return JSON.stringify(value).includes('{"$":"blank"}');
}

/** For a value that was too large to sketch. */
export const orBlank = (value: Value | undefined): Value => (value === undefined ? BLANK : value);

export const isBlank = (value: Value | undefined): boolean => asTagged(value)?.$ === 'blank';

const MOST_BLANKS = 1000;

/** Whether a sketch is the one that was seen, where a blank in that stands for anything. */
export function fits(seen: Value, given: Value, leniency: Leniency): boolean {
  if (seen === given) return true;
  const found = differences(rooted(seen), rooted(given), leniency, MOST_BLANKS);
  return found.every(({ before }) => isBlank(before) || isBlank(asTagged(before)?.value));
}
