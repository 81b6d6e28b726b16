// An emitter's methods are Node's or a package's, and have no hooks. They are replaced only once the caller holds an emitter.

import { Duplex, Writable } from 'node:stream';
import { getOrCreate } from '../../collections.js';
import { chainOf, ownValue } from './inspect.js';
import type { Sites } from './sites.js';

type Method = (this: unknown, ...args: unknown[]) => unknown;

/** Takes the call if it is a step, and gives what ends that. */
export type Hearer = (
  self: unknown,
  key: string,
  args: unknown[],
) => ((ending: 'returns' | 'throws', value: unknown) => void) | undefined;

const EMITTING = [
  'on',
  'addListener',
  'once',
  'prependListener',
  'off',
  'removeListener',
  'removeAllListeners',
  'emit',
];
const WRITING = ['write', 'end'];

const looked = new WeakSet<object>();

function heard(original: Method, key: string, hear: Hearer): Method {
  // A proxy adds no frame of its own name, and keeps the method's name, length and properties.
  return new Proxy(original, {
    apply(target, self, args) {
      const end = hear(self, key, args);
      if (!end) return Reflect.apply(target, self, args);
      try {
        const value = Reflect.apply(target, self, args);
        end('returns', value);
        return value;
      } catch (error) {
        end('throws', error);
        throw error;
      }
    },
  });
}

/** Replaces the methods that an instance inherits from an emitter or a stream which is not the project's. */
export function hookEmitters(instance: object, sites: Sites, hear: Hearer): void {
  // `on` and `addListener` are one function, and stay so.
  const replacements = new Map<unknown, Method>();
  for (const prototype of [...chainOf(instance)].slice(1)) {
    if (looked.has(prototype)) return;
    looked.add(prototype);
    const isForeign = (key: string): boolean => {
      const method = ownValue(prototype, key);
      return typeof method === 'function' && !sites.roleOf(method);
    };
    const isStream = prototype === Writable.prototype || prototype === Duplex.prototype;
    const keys = isStream ? WRITING : isForeign('on') && isForeign('emit') ? EMITTING : [];
    for (const key of keys.filter(isForeign)) {
      const original = ownValue(prototype, key) as Method;
      Reflect.set(
        prototype,
        key,
        getOrCreate(replacements, original, () => heard(original, key, hear)),
      );
    }
  }
}
