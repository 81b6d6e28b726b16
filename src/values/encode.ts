import type { Format } from './format.js';
import { CURRENT_FORMAT } from './format.js';
import { type Internals, internalsOf } from './internals.js';
import { privateFields } from './privacy.js';
import type { Realm } from './realm.js';
import { className, functionName, nearestKind } from './reflect.js';
import {
  ABRIDGED,
  asTagged,
  type Fields,
  fromTagged,
  type Tagged,
  TYPED_ARRAYS,
  UNDEFINED,
  type Value,
  widened,
} from './value.js';
import { seenAs } from './views/index.js';
import type { Seen } from './views/view.js';
import { isReactiveHandler } from './views/vue.js';

export interface ValueLimits {
  bytes: number;
  levels: number;
}

/** Thrown for a value past a limit. It is no Error, since inner calls meet it often and need no stack. */
export class TooBig {
  constructor(readonly limit: keyof ValueLimits) {}
}

export interface EncoderOptions {
  format?: Format;
  /** Sees each function and proxy before it is copied. */
  visit?: (value: object) => void;
  /** Copies only the class of a package's instance, for a look at data that has such instances lying around in it. */
  skipsPackages?: boolean;
  /** Gives what stands for an object or a function that is not to be copied. */
  token?: (value: object) => Value | undefined;
  /** Gives the copy of an object that is to be copied in a way of its own. `copy` copies the given properties. */
  shape?: (value: object, copy: (holder: object, keys: string[]) => Fields) => Value | undefined;
  /** Takes frameworks' values as they are, since reading them as their users think of them runs code. */
  ignoresViews?: boolean;
}

/** Where an object's first copy stands, so that it can be marked when the object turns up again. */
interface Place {
  holder: Fields | Value[];
  key: string | number;
  id: number;
}

const LONGEST_PATTERN = 160;
const LONGEST_HELD_TEXT = 1000;
const KEPT_START = 40;
const REBUILDABLE_PLATFORM = ['Buffer', 'URL', 'URLSearchParams'];
const HEX = Array.from({ length: 256 }, (_, byte) => byte.toString(16).padStart(2, '0'));
const KNOWN_SYMBOLS = new Map(
  Object.getOwnPropertyNames(Symbol).map((name) => [(Symbol as unknown as Record<string, unknown>)[name], name]),
);

/** Copies real values into their stored form. Values given to one encoder keep what they share. */
export class Encoder {
  /** Roughly the length of the JSON so far. */
  size = 0;
  /** Whether decoding would give back everything: no function, class instance, accessor or proxy so far. */
  plain = true;
  /** Whether a part has turned up twice so far. */
  hasShared = false;
  /** Made with the first object, since many values are none. */
  private places: Map<object | symbol, Place> | undefined;
  private readonly shared: Place[] = [];
  private level = 0;
  /** How many class instances the value at hand lies within. */
  private instances = 0;
  /** How many of those are a package's, and are held by another instance. */
  private heldPackages = 0;
  private readonly format: Format;

  constructor(
    private readonly realm: Realm,
    private readonly limits: ValueLimits,
    private readonly options: EncoderOptions = {},
  ) {
    this.format = options.format ?? CURRENT_FORMAT;
  }

  encode(value: unknown): Value {
    return this.encodeAll([value])[0] as Value;
  }

  encodeAll(values: ArrayLike<unknown>): Value[] {
    const list = this.list(values, values.length);
    if (this.shared.length === 0) return list;
    for (const { holder, key, id } of this.shared.splice(0)) {
      const slots = holder as Fields;
      slots[key] = { $: 'shared', id, value: slots[key] as Value };
    }
    return list;
  }

  private spend(bytes: number): void {
    this.size += bytes;
    if (this.size > this.limits.bytes) throw new TooBig('bytes');
  }

  private list(items: ArrayLike<unknown>, length: number): Value[] {
    const list: Value[] = [];
    for (let i = 0; i < length; i++) list[i] = this.value(items[i], list, i);
    return list;
  }

  private value(given: unknown, holder: Place['holder'], key: Place['key']): Value {
    const value = typeof given === 'string' && this.heldPackages > 0 ? abridged(given, LONGEST_HELD_TEXT) : given;
    this.spend(typeof value === 'string' ? value.length + 3 : 5);
    const token = this.options.token && Object(value) === value ? this.options.token(value as object) : undefined;
    if (token !== undefined) return token;
    switch (typeof value) {
      case 'string':
      case 'boolean':
        return value;
      case 'number':
        if (Object.is(value, -0)) return { $: 'number', value: '-0' };
        return Number.isFinite(value) ? value : { $: 'number', value: String(value) };
      case 'undefined':
        this.spend(13);
        return UNDEFINED;
      case 'bigint': {
        const digits = String(value);
        this.spend(digits.length + 20);
        return { $: 'bigint', value: digits };
      }
      case 'function':
        this.options.visit?.(value);
        this.plain = false;
        this.spend(30);
        return { $: 'function', value: functionName(this.realm, value) };
      case 'symbol':
        return this.symbol(value, holder, key);
    }
    if (value === null) return null;
    const object = value as object;
    const seen = this.format.describesValues && !this.options.ignoresViews ? seenAs(this.realm, object) : undefined;
    return seen ? this.viewed(seen, holder, key) : (this.again(object, holder, key) ?? this.object(object));
  }

  private viewed(seen: Seen, holder: Place['holder'], key: Place['key']): Value {
    this.plain = false;
    if (++this.level > this.limits.levels) throw new TooBig('levels');
    let encoded: Value;
    if ('as' in seen) encoded = this.value(seen.as, holder, key);
    else if (seen.type === 'JSX')
      encoded = { $: seen.type, value: this.fields(seen.content, Object.keys(seen.content)) };
    else encoded = { $: seen.type, value: this.value(seen.content, holder, key) };
    this.level--;
    return encoded;
  }

  private again(value: object | symbol, holder: Place['holder'], key: Place['key']): Value | undefined {
    this.places ??= new Map();
    const place = this.places.get(value);
    if (!place) {
      this.places.set(value, { holder, key, id: 0 });
      return undefined;
    }
    place.id ||= this.shared.push(place);
    this.hasShared = true;
    this.spend(15);
    return { $: 'ref', id: place.id };
  }

  private symbol(value: symbol, holder: Place['holder'], key: Place['key']): Value {
    this.spend(25 + (value.description?.length ?? 0));
    const [known, registered] = [KNOWN_SYMBOLS.get(value), Symbol.keyFor(value)];
    if (known) return { $: 'symbol.known', value: known };
    if (registered !== undefined) return { $: 'symbol.for', value: registered };
    return this.again(value, holder, key) ?? { $: 'symbol', value: value.description ?? null };
  }

  private object(given: object): Value {
    const value = this.realm.unwrap(given);
    if (value !== given) {
      this.options.visit?.(given);
      this.plain = false;
    }
    if (value === this.realm.global) {
      this.plain = false;
      return { $: 'global' };
    }
    if (++this.level > this.limits.levels) throw new TooBig('levels');
    const prototype = this.realm.prototypeOf(value);
    const shaped = this.options.shape?.(value, (holder, keys) => this.fields(holder, keys));
    const encoded = shaped ?? (Array.isArray(value) ? this.array(value, prototype) : this.nonArray(value, prototype));
    this.level--;
    const isProxy =
      value !== given && this.format.describesValues && !isReactiveHandler(this.realm, this.realm.handlers.get(given));
    return isProxy ? fromTagged({ ...(asTagged(encoded) ?? widened(encoded as Fields)), private: true }) : encoded;
  }

  private property(object: object, key: PropertyKey, holder: Place['holder'], at: Place['key']): Value {
    const descriptor = Object.getOwnPropertyDescriptor(object, key) as PropertyDescriptor;
    if (descriptor.writable !== undefined) return this.value(descriptor.value, holder, at);
    this.plain = false;
    this.spend(18);
    return { $: 'accessor' };
  }

  private fields(object: object, keys: string[]): Fields {
    const fields: Fields = keys.includes('__proto__') ? Object.create(null) : {};
    for (const key of keys) {
      this.spend(key.length + 3);
      fields[key] = this.property(object, key, fields, key);
    }
    return fields;
  }

  private array(array: unknown[], prototype: object | null): Value {
    const keys = Object.keys(array);
    const items: Value[] = [];
    let next = 0;
    let taken = 0;
    const dense = keys[array.length - 1] === String(array.length - 1);
    for (; taken < keys.length && next < array.length; taken++) {
      const index = dense ? next : Number(keys[taken]);
      if (!dense && (String(index >>> 0) !== keys[taken] || index >= array.length)) break;
      if (index > next) items.push({ $: 'holes', value: index - next });
      items.push(this.property(array, index, items, items.length));
      next = index + 1;
    }
    if (next < array.length) items.push({ $: 'holes', value: array.length - next });
    const symbols = enumerableSymbols(array);
    const ordinary = prototype === this.realm.arrayPrototype;
    if (ordinary && taken === keys.length && symbols.length === 0) return items;
    const tagged: Tagged = { $: 'Array' };
    if (!ordinary) this.nameClass(tagged, prototype);
    tagged.value = items;
    return this.withProperties(tagged, array, keys.slice(taken), symbols);
  }

  private nonArray(value: object, prototype: object | null): Value {
    const symbols = enumerableSymbols(value);
    if (prototype === this.realm.objectPrototype) {
      const keys = Object.keys(value);
      if (symbols.length === 0 && !keys.includes('$')) return this.fields(value, keys);
      return this.withProperties({ $: 'Object' }, value, keys, symbols);
    }
    const kind = nearestKind(this.realm, prototype);
    const internals = kind && kind.type !== 'Array' ? internalsOf(this.realm, kind, value, this.format) : undefined;
    const tagged: Tagged = { $: kind && internals ? kind.type : 'Object' };
    if (!internals || this.realm.kindOf(prototype as object) !== kind) this.nameClass(tagged, prototype);
    else if (kind && kind.name !== kind.type) tagged.class = kind.name;
    if (kind?.read && !REBUILDABLE_PLATFORM.includes(kind.type)) this.plain = false;
    const hidden = prototype && this.format.describesValues ? privateFields(this.realm, prototype) : [];
    if (hidden === true && this.options.skipsPackages) return fromTagged({ $: 'Object', class: tagged.class });
    if (internals) this.internals(tagged, internals);
    const own = hidden === true || hidden.filter((key) => Object.hasOwn(value, key));
    if (own === true || own.length > 0) tagged.private = own;
    const pattern =
      tagged.$ === 'RegExp' && this.instances > 0 && this.format.describesValues && (tagged.value as Fields);
    if (pattern) pattern.source = abridged(pattern.source as string, LONGEST_PATTERN);
    const instances = typeof tagged.class === 'string' ? 1 : 0;
    const heldPackages = own === true && this.instances > 0 ? 1 : 0;
    this.heldPackages += heldPackages;
    this.instances += instances;
    // The platform's own symbols serve its deep comparisons.
    this.withProperties(tagged, value, propertyKeys(tagged.$, value), kind?.read && internals ? [] : symbols);
    this.instances -= instances;
    this.heldPackages -= heldPackages;
    return fromTagged(tagged);
  }

  private nameClass(tagged: Tagged, prototype: object | null): void {
    tagged.class = prototype && className(this.realm, prototype);
    if (prototype) this.plain = false;
  }

  private internals(tagged: Tagged, internals: Internals): void {
    switch (internals.form) {
      case 'none':
        if (tagged.$ !== 'Object') this.plain = false;
        return;
      case 'one':
        tagged.value = this.value(internals.value, tagged as unknown as Fields, 'value');
        return;
      case 'list':
        tagged.value = this.list(internals.items, internals.length);
        return;
      case 'pairs': {
        // No `map`: its two frames a level would overflow the stack before the limit on depth is reached.
        const pairs: Value[] = [];
        for (let i = 0; i < internals.entries.length; i++) pairs[i] = this.list(internals.entries[i] as unknown[], 2);
        tagged.value = pairs;
        return;
      }
      case 'fields':
        if (internals.fields.name === (tagged.class ?? tagged.$)) delete internals.fields.name;
        tagged.value = this.fields(internals.fields, Object.keys(internals.fields));
        return;
      case 'bytes':
        this.spend(internals.bytes.length * 2);
        tagged.value = Array.from(internals.bytes, (byte) => HEX[byte]).join('');
    }
  }

  private withProperties(tagged: Tagged, value: object, keys: string[], symbols: symbol[]): Value {
    this.spend(30);
    if (keys.length > 0) tagged.props = this.fields(value, keys);
    if (symbols.length > 0) {
      tagged.symbols = symbols.map((symbol) => {
        const pair: [Value, Value] = [null, null];
        pair[0] = this.value(symbol, pair, 0);
        pair[1] = this.property(value, symbol, pair, 1);
        return pair;
      });
    }
    return fromTagged(tagged);
  }
}

/** A parser holds patterns of many kilobytes, which each call would store anew. A checksum still tells when one changes. */
function abridged(text: string, longest: number): string {
  if (text.length <= longest) return text;
  let sum = 0;
  for (let i = 0; i < text.length; i++) sum = (Math.imul(sum, 31) + text.charCodeAt(i)) | 0;
  return `${text.slice(0, KEPT_START)}${ABRIDGED}${(sum >>> 0).toString(16)})`;
}

function enumerableSymbols(value: object): symbol[] {
  const symbols = Object.getOwnPropertySymbols(value);
  return symbols.length ? symbols.filter((key) => Object.prototype.propertyIsEnumerable.call(value, key)) : symbols;
}

/** An object's own keys, less those that its internals already cover. */
function propertyKeys(type: string, value: object): string[] {
  if (type === 'Object') return Object.keys(value);
  if (type === 'Buffer' || TYPED_ARRAYS.includes(type)) return [];
  const keys = Object.keys(value);
  if (type === 'String') return keys.slice((value as { length: number }).length);
  return type === 'Error' ? keys.filter((key) => key !== 'stack' && key !== 'name' && key !== 'message') : keys;
}
