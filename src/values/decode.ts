import type { Realm } from './realm.js';
import { ABRIDGED, asTagged, BOXES, ERRORS, type Fields, type Tagged, TYPED_ARRAYS, type Value } from './value.js';

/** Thrown for a part that was only described when it was stored, such as a function or a class instance. */
export class NotRebuildable extends Error {}

export interface Rebuilders {
  /** The function that a stored name stands for. */
  fn?: (name: string) => unknown;
  /** The prototype that a stored class name stands for, for an instance that has been given its fields. */
  prototype?: (name: string, instance: object) => object | undefined;
  /** The value behind a tag that is no stored value's. */
  token?: (tagged: Tagged) => { value: unknown } | undefined;
}

function define(object: object, key: PropertyKey, value: unknown, enumerable = true): void {
  Object.defineProperty(object, key, { value, enumerable, writable: true, configurable: true });
}

function bytesOf(hex: string): number[] {
  return Array.from({ length: hex.length / 2 }, (_, i) => Number.parseInt(hex.slice(i * 2, i * 2 + 2), 16));
}

/** Builds real values, in the user's realm, from stored ones. Values given to one decoder keep what they share. */
export class Decoder {
  private shared: Map<number, unknown> | undefined;

  constructor(
    private readonly realm: Realm,
    private readonly rebuilders: Rebuilders = {},
  ) {}

  /** `id` registers the object before its children are built, since they may lead back to it. */
  decode(value: Value, id?: number): unknown {
    if (typeof value !== 'object' || value === null) return value;
    if (Array.isArray(value)) return this.fillArray(this.keep(id, this.realm.array()), value);
    const tagged = asTagged(value);
    if (!tagged) return this.fillFields(this.keep(id, this.realm.object()), value);
    const token = this.rebuilders.token?.(tagged);
    if (token) return token.value;
    switch (tagged.$) {
      case 'undefined':
        return undefined;
      case 'number':
        return Number(tagged.value);
      case 'bigint':
        return BigInt(tagged.value as string);
      case 'symbol':
        return this.keep(id, Symbol((tagged.value as string | null) ?? undefined));
      case 'symbol.for':
        return Symbol.for(tagged.value as string);
      case 'symbol.known':
        return needed(knownSymbol(tagged.value as string), `Symbol.${tagged.value}`);
      case 'function':
        return needed(this.rebuilders.fn?.(tagged.value as string), `the function "@${tagged.value}"`);
      case 'shared':
        return this.decode(tagged.value as Value, tagged.id);
      case 'ref':
        return needed(this.shared?.get(tagged.id as number), 'a shared part');
      default:
        return this.fillObject(this.keep(id, this.create(tagged)), tagged);
    }
  }

  private keep<T>(id: number | undefined, value: T): T {
    if (id === undefined) return value;
    this.shared ??= new Map();
    this.shared.set(id, value);
    return value;
  }

  private create({ $: type, value, class: name }: Tagged): object {
    const make = (made: string, ...args: unknown[]): object => new (this.realm.builtin(made))(...args);
    const buffer = (): ArrayBuffer => {
      const bytes = bytesOf(value as string);
      const made = make('ArrayBuffer', bytes.length) as ArrayBuffer;
      new Uint8Array(made).set(bytes);
      return made;
    };
    switch (type) {
      case 'Object':
      case 'Array':
      case 'Map':
      case 'Set':
        return make(type);
      case 'Error':
        return name === 'AggregateError' ? make(name, []) : make(name && ERRORS.includes(name) ? name : type);
      case 'Date':
        return make(type, value ?? Number.NaN);
      case 'RegExp':
        if (String((value as Fields).source).includes(ABRIDGED)) break;
        return make(type, (value as Fields).source, (value as Fields).flags);
      case 'URL':
      case 'URLSearchParams':
        return make(type, value);
      case 'ArrayBuffer':
        return buffer();
      case 'DataView':
        return make(type, buffer());
      case 'Buffer':
        return (this.realm.builtin(type) as unknown as { from(bytes: ArrayBuffer): object }).from(buffer());
    }
    if (TYPED_ARRAYS.includes(type))
      return make(
        type,
        (value as Value[]).map((item) => this.decode(item)),
      );
    if (BOXES.includes(type)) return make('Object', this.decode(value as Value));
    throw new NotRebuildable(`a stored ${type} can't be rebuilt`);
  }

  private fillObject(object: object, tagged: Tagged): object {
    const { $: type, value, class: name } = tagged;
    if (type === 'Array') this.fillArray(object as unknown[], value as Value[]);
    if (type === 'Set') for (const item of value as Value[]) Set.prototype.add.call(object, this.decode(item));
    if (type === 'Map') {
      for (const [key, item] of value as [Value, Value][])
        Map.prototype.set.call(object, this.decode(key), this.decode(item));
    }
    if (type === 'RegExp') (object as { lastIndex: unknown }).lastIndex = this.decode((value as Fields).lastIndex ?? 0);
    if (type === 'Error') {
      for (const [key, item] of Object.entries(value as Fields)) define(object, key, this.decode(item), key === 'name');
    }
    if (tagged.props) this.fillFields(object as Record<string, unknown>, tagged.props);
    for (const [key, item] of tagged.symbols ?? []) define(object, this.decode(key) as symbol, this.decode(item));
    if (name === undefined || (type === 'Error' && ERRORS.includes(name as string))) return object;
    const prototype =
      name === null ? null : needed(this.rebuilders.prototype?.(name, object), `an instance of ${name}`);
    return Object.setPrototypeOf(object, prototype);
  }

  private fillArray(array: unknown[], items: Value[]): unknown[] {
    for (const item of items) {
      const tagged = asTagged(item);
      if (tagged?.$ === 'holes') array.length += tagged.value as number;
      else array[array.length] = this.decode(item);
    }
    return array;
  }

  private fillFields(object: Record<string, unknown>, fields: Fields): object {
    for (const key of Object.keys(fields)) {
      const value = this.decode(fields[key] as Value);
      // Assigning an inherited key could run a setter, such as that of `__proto__`.
      if (key in object) define(object, key, value);
      else object[key] = value;
    }
    return object;
  }
}

function knownSymbol(name: string): symbol | undefined {
  const value: unknown = Object.getOwnPropertyDescriptor(Symbol, name)?.value;
  return typeof value === 'symbol' ? value : undefined;
}

function needed<T>(value: T | undefined, what: string): T {
  if (value === undefined) throw new NotRebuildable(`${what} can't be rebuilt`);
  return value;
}
