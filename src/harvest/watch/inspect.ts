// Looks at the program's objects without running any of its code.

import { types } from 'node:util';
import type { Key } from '../../steps/history.js';
import type { Site, Sites } from './sites.js';

export const { isProxy } = types;

export const isObject = (value: unknown): value is object =>
  (typeof value === 'object' && value !== null) || typeof value === 'function';

export function ownValue(object: object, key: PropertyKey): unknown {
  return Reflect.getOwnPropertyDescriptor(object, key)?.value;
}

export const isGlobalObject = (value: unknown): boolean =>
  isObject(value) && !isProxy(value) && Object.hasOwn(value, 'globalThis');

/**
 * The keys that can be read without side effects. An error's `stack` is left out, since V8 runs the error's getters to
 * format it. Of the global object only the enumerable keys are taken, since reading one of Node's lazy globals loads
 * its module.
 */
export function harmlessKeys(object: object): (string | symbol)[] {
  if (isGlobalObject(object)) return Object.keys(object);
  const keys = Reflect.ownKeys(object);
  return types.isNativeError(object) ? keys.filter((key) => key !== 'stack') : keys;
}

/** An object and its prototypes, up to the first proxy. */
export function* chainOf(object: object): Generator<object> {
  for (let at: object | null = object; at && !isProxy(at); at = Reflect.getPrototypeOf(at)) yield at;
}

export const isPrivateName = (key: Key): boolean => typeof key === 'string' && /^_|_$/.test(key);

/** The objects and functions among the first few public properties. */
export function childrenOf(object: object, most: number): [string, object][] {
  if (isProxy(object) || ArrayBuffer.isView(object)) return [];
  const keys = Array.isArray(object)
    ? Array.from({ length: Math.min(object.length, most) }, (_, i) => `${i}`)
    : Object.keys(object);
  const children: [string, object][] = [];
  for (const key of keys.slice(0, most)) {
    const value = ownValue(object, key);
    if (isObject(value) && !isPrivateName(key)) children.push([key, value]);
  }
  return children;
}

/** A property key as a case can write it. A symbol of the program's own has no such form. */
export function writtenKey(key: PropertyKey): Key | undefined {
  if (typeof key !== 'symbol') return String(key);
  const name = key.description?.replace('Symbol.', '') ?? '';
  return Reflect.get(Symbol, name) === key ? { symbol: name } : undefined;
}

export interface Member {
  key: PropertyKey;
  op: 'call' | 'get' | 'set';
  fn: object;
  /** Whether something nearer on the prototype chain has the same key. */
  isShadowed: boolean;
}

const PARTS = [
  ['value', 'call'],
  ['get', 'get'],
  ['set', 'set'],
] as const;
const MOST_KEYS = 500;

/** The method, getter or setter of an object that has this site. */
export function memberWith(sites: Sites, object: object, site: Site): Member | undefined {
  const under = (key: PropertyKey): Member | undefined => {
    let isShadowed = false;
    for (const holder of chainOf(object)) {
      const descriptor = Reflect.getOwnPropertyDescriptor(holder, key);
      if (!descriptor) continue;
      const [part, op] = PARTS.find(([each]) => sites.of(descriptor[each]) === site) ?? [];
      if (part && op) return { key, op, fn: descriptor[part], isShadowed };
      // After `this.add = this.add.bind(this)`, `x.add()` still calls the method, so a bound copy doesn't shadow it.
      const nearer: unknown = descriptor.value;
      isShadowed ||=
        typeof nearer !== 'function' || isProxy(nearer) || ownValue(nearer, 'name') !== `bound ${String(key)}`;
    }
    return undefined;
  };
  const known = site.key === undefined ? undefined : under(site.key);
  if (known || ArrayBuffer.isView(object)) return known;
  for (const holder of chainOf(object)) {
    if (Array.isArray(holder) && holder.length > MOST_KEYS) continue;
    for (const key of harmlessKeys(holder).slice(0, MOST_KEYS)) {
      const descriptor = Reflect.getOwnPropertyDescriptor(holder, key) as PropertyDescriptor;
      if (!PARTS.some(([part]) => sites.of(descriptor[part]) === site)) continue;
      site.key = key;
      return under(key);
    }
  }
  return undefined;
}
