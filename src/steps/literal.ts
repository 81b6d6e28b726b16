// Writes a term as JavaScript. Whatever text it holds goes in as a string literal, and never as code.

import { visible } from '../values/display.js';
import { asTagged, BOXES, ERRORS, type Fields, type Tagged, TYPED_ARRAYS, type Value } from '../values/value.js';
import { asToken, type Key, type Term, type Token } from './history.js';
import { isIdentifier, type Names } from './names.js';

/** Thrown for a term that no expression can make. */
export class Unprintable extends Error {}

const MOST_WRITTEN_HOLES = 3;

export const quoted = (text: string): string => visible(JSON.stringify(text));

function knownSymbol(name: string): string {
  if (!isIdentifier(name)) throw new Unprintable(`Symbol.${name}`);
  return `Symbol.${name}`;
}

export function accessOf(key: Key): string {
  if (typeof key !== 'string') return `[${knownSymbol(key.symbol)}]`;
  if (isIdentifier(key)) return `.${key}`;
  return `[${/^(0|[1-9]\d{0,8})$/.test(key) ? key : quoted(key)}]`;
}

/** Written without brackets, `__proto__` would set the prototype. */
const keyText = (key: string): string =>
  key === '__proto__' ? `[${quoted(key)}]` : isIdentifier(key) ? key : quoted(key);

const braced = (parts: string[]): string => (parts.length > 0 ? `{ ${parts.join(', ')} }` : '{}');

/** Writes the terms of one statement. A part that they share gets a variable, declared in `before`. */
export class Literals {
  readonly before: string[] = [];
  private readonly shared = new Map<number, string>();
  /** The shared parts that are being written, and whether a part within has led back to each. */
  private readonly open = new Map<number, boolean>();

  constructor(
    private readonly names: Names,
    private readonly tokenText: (token: Token) => string,
  ) {}

  list(terms: Term[]): string {
    return terms.map((term) => this.of(term)).join(', ');
  }

  of(term: Term): string {
    if (typeof term === 'string') return quoted(term);
    if (typeof term !== 'object' || term === null) return String(term);
    if (Array.isArray(term)) return this.array(term);
    const [token, tagged] = [asToken(term), asTagged(term)];
    if (token) return this.tokenText(token);
    return tagged ? (this.primitive(tagged) ?? this.object(tagged)) : braced(this.fields(term));
  }

  private primitive({ $: type, value, id }: Tagged): string | undefined {
    switch (type) {
      case 'undefined':
        return 'undefined';
      case 'number':
        return Object.is(Number(value), -0) ? '-0' : String(Number(value));
      case 'bigint':
        return `${BigInt(value as string)}n`;
      case 'symbol':
        return `Symbol(${value === null ? '' : quoted(value as string)})`;
      case 'symbol.for':
        return `Symbol.for(${quoted(value as string)})`;
      case 'symbol.known':
        return knownSymbol(value as string);
      case 'shared':
        return this.declare(id as number, value as Value);
      case 'ref':
        if (this.open.has(id as number)) this.open.set(id as number, true);
        return this.shared.get(id as number);
      default:
        return undefined;
    }
  }

  /** A part that leads back to itself is made empty, and filled once its variable exists. */
  private declare(id: number, value: Value): string {
    const [name, at] = [this.names.claim(undefined, 'shared'), this.before.length];
    this.shared.set(id, name);
    this.open.set(id, false);
    const text = this.of(value);
    const isCyclic = this.open.get(id);
    this.open.delete(id);
    if (!isCyclic) this.before.push(`const ${name} = ${text};`);
    else {
      const isArray = Array.isArray(value) && !value.some((item) => asTagged(item)?.$ === 'holes');
      if (!isArray && (Array.isArray(value) || asTagged(value) || Object.hasOwn(value as Fields, '__proto__')))
        throw new Unprintable('a cycle through other than plain objects and arrays');
      this.before.splice(at, 0, `const ${name} = ${isArray ? '[]' : '{}'};`);
      this.before.push(`Object.assign(${name}, ${text});`);
    }
    return name;
  }

  private fields(fields: Fields = {}, symbols: [Value, Value][] = []): string[] {
    const field = ([key, part]: [string, Value]): string => {
      const text = this.of(part);
      return text === key && key !== '__proto__' && asToken(part) ? key : `${keyText(key)}: ${text}`;
    };
    return [
      ...Object.entries(fields).map(field),
      ...symbols.map(([key, part]) => `[${this.of(key)}]: ${this.of(part)}`),
    ];
  }

  private array(items: Value[]): string {
    const holesIn = (item: Value): number => (asTagged(item)?.$ === 'holes' ? Number(asTagged(item)?.value) : 0);
    if (items.every((item) => holesIn(item) <= MOST_WRITTEN_HOLES)) {
      const parts = items.flatMap((item) => (holesIn(item) ? Array<string>(holesIn(item)).fill('') : this.of(item)));
      return `[${parts.join(', ')}${parts.at(-1) === '' ? ',' : ''}]`;
    }
    let length = 0;
    const entries = items.flatMap((item) => {
      length += holesIn(item) || 1;
      return holesIn(item) ? [] : `${length - 1}: ${this.of(item)}`;
    });
    return `Object.assign(new Array(${length}), ${braced(entries)})`;
  }

  private object(tagged: Tagged): string {
    const { $: type, value, class: name, props, symbols } = tagged;
    if (type === 'Object' && typeof name !== 'string')
      return braced([...(name === null ? ['__proto__: null'] : []), ...this.fields(props, symbols)]);
    const isBuiltin = name === undefined || (type === 'Error' && ERRORS.includes(name as string));
    if (!isBuiltin || Object.hasOwn(props ?? {}, '__proto__')) throw new Unprintable(`an instance of ${name ?? type}`);
    const made = this.construction(tagged);
    const { name: errorName, lastIndex } = (type === 'Error' || type === 'RegExp' ? value : {}) as Fields;
    const more = this.fields(
      { ...(errorName !== undefined && { name: errorName }), ...(lastIndex !== undefined && { lastIndex }), ...props },
      symbols,
    );
    return more.length > 0 ? `Object.assign(${made}, ${braced(more)})` : made;
  }

  private construction({ $: type, value = null, class: name }: Tagged): string {
    const bytes = (): string => `Buffer.from(${quoted(value as string)}, "hex")`;
    switch (type) {
      case 'Array':
        return this.of(value);
      case 'Date':
        return `new Date(${value === null ? 'NaN' : this.of(value)})`;
      case 'RegExp':
        return `new RegExp(${this.list([(value as Fields).source ?? '', (value as Fields).flags ?? ''])})`;
      case 'Error':
        return this.error(name ?? type, value as Fields);
      case 'Buffer':
        return bytes();
      case 'ArrayBuffer':
        return `new Uint8Array(${bytes()}).buffer`;
      case 'DataView':
        return `new DataView(new Uint8Array(${bytes()}).buffer)`;
    }
    if (BOXES.includes(type)) return `Object(${this.of(value)})`;
    if (!['Map', 'Set', 'URL', 'URLSearchParams', ...TYPED_ARRAYS].includes(type)) throw new Unprintable(`a ${type}`);
    return `new ${type}(${Array.isArray(value) && value.length === 0 ? '' : this.of(value)})`;
  }

  private error(name: string, { message = '', cause, errors = [] }: Fields): string {
    const args = [...(name === 'AggregateError' ? [errors] : []), message, ...(cause === undefined ? [] : [{ cause }])];
    return `new ${name}(${this.list(args)})`;
  }
}
