// Copies what a caller can see of a value: data whole, an error by its class and data, and an object by its public fields.

import { OBSERVED } from '../../protocol/observed.js';
import { BLANK, natureOf } from '../../steps/sketch.js';
import { Encoder, TooBig } from '../../values/encode.js';
import { privateFields } from '../../values/privacy.js';
import { className, inheritedData } from '../../values/reflect.js';
import type { Fields, Value } from '../../values/value.js';
import type { Runtime } from '../runtime/runtime.js';
import { isForeignText } from '../search/accidents.js';

const LIMITS = { bytes: 48 * 1024, levels: 40 };
const FUNCTION: Value = { $: 'function', value: 'function' };

export function outsideOf(runtime: Runtime, value: unknown): Value {
  const isPlain =
    typeof value === 'boolean' || value === null || (typeof value === 'number' && value > 0 && value < 1e21);
  if (isPlain) return value;
  const { realm } = runtime;
  const publicKeys = (object: object): string[] => {
    const prototype = realm.prototypeOf(object);
    const hidden = prototype ? privateFields(realm, prototype) : [];
    const isData = (key: string): boolean => {
      const { value: held, writable } = Object.getOwnPropertyDescriptor(object, key) as PropertyDescriptor;
      return writable !== undefined && typeof held !== 'function';
    };
    return hidden === true
      ? []
      : Object.keys(object).filter((key) => key[0] !== '_' && !hidden.includes(key) && isData(key));
  };
  const shape = (object: object, copy: (holder: object, keys: string[]) => Fields): Value | undefined => {
    const nature = natureOf(realm, object);
    if (nature === 'data' || Array.isArray(object)) return undefined;
    const prototype = realm.prototypeOf(object);
    // Libraries make fast dictionaries as instances of an empty prototype. Those count as data, like
    // `Object.create(null)`.
    if (prototype && Reflect.ownKeys(prototype).length === 0 && !realm.prototypeOf(prototype))
      return { $: 'Object', class: null, props: copy(object, Object.keys(object)) };
    const name = nature === 'members' || !prototype ? '' : className(realm, prototype);
    if (nature !== 'error') return { $: OBSERVED.object, class: name, props: copy(object, publicKeys(object)) };
    const given = inheritedData(realm, object, 'message');
    const message = typeof given === 'string' ? given : '';
    if (isForeignText(message, { messages: [] })) return { $: OBSERVED.crash, class: name, value: message };
    const keys = publicKeys(object).filter((key) => !/^(name|message|stack)$/.test(key));
    const called = inheritedData(realm, object, 'name');
    return {
      $: 'Error',
      class: typeof called === 'string' ? called : name,
      value: { message },
      ...(keys.length > 0 && { props: copy(object, keys) }),
    };
  };
  const token = (part: object): Value | undefined => (typeof part === 'function' ? FUNCTION : undefined);
  try {
    return runtime.uncounted(() => new Encoder(realm, LIMITS, { token, shape }).encode(value));
  } catch (error) {
    if (error instanceof TooBig) return BLANK;
    throw error;
  }
}
