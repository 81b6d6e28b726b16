// An emitter's methods are Node's, and have no hooks. They are replaced only once the caller holds an emitter.

import { EventEmitter } from 'node:events';
import { Duplex, Writable } from 'node:stream';

type Method = (this: unknown, ...args: unknown[]) => unknown;

/** Takes the call if it is a step, and gives what ends that. */
export type Hearer = (
  self: unknown,
  key: string,
  args: unknown[],
) => ((ending: 'returns' | 'throws', value: unknown) => void) | undefined;

const METHODS: [object, string[]][] = [
  [
    EventEmitter.prototype,
    ['on', 'addListener', 'once', 'prependListener', 'off', 'removeListener', 'removeAllListeners', 'emit'],
  ],
  [Writable.prototype, ['write', 'end']],
  [Duplex.prototype, ['write', 'end']],
];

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

export function hookEmitters(hear: Hearer): void {
  // `on` and `addListener` are one function, and stay so.
  const replacements = new Map<unknown, Method>();
  for (const [prototype, keys] of METHODS) {
    for (const key of keys) {
      const original = Reflect.getOwnPropertyDescriptor(prototype, key)?.value;
      if (typeof original !== 'function') continue;
      if (!replacements.has(original)) replacements.set(original, heard(original, key, hear));
      Reflect.set(prototype, key, replacements.get(original));
    }
  }
}
