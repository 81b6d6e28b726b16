import type { Shape } from '../../protocol/bridge.js';
import { bridged, checkedByNode, node, nodeWriting } from './bridge.js';
import { defineLater, environment, type Fn, INSPECT } from './current.js';
import { completed } from './stubs.js';

// Node does whatever takes an encoding, and judges every odd argument. Only the plain cases of what would otherwise
// copy a whole buffer across the bridge for a few bytes are done here.

class Bytes extends Uint8Array {}

interface BufferClass {
  (value: unknown, ...rest: unknown[]): Bytes;
  prototype: Bytes;
  from(value: unknown, ...rest: unknown[]): Bytes & { toString(encoding?: string): string };
  alloc(size: unknown, ...fill: unknown[]): Bytes;
  concat(list: unknown, length?: unknown): Bytes;
}

const NUMBER = /^(read|write)(Big)?(U?Int|Uint|Float|Double)(\d*)(LE|BE)?$/;
const { fill, indexOf, set } = Uint8Array.prototype;

const isIndex = (value: unknown, most: number): value is number =>
  Number.isInteger(value) && Number(value) >= 0 && Number(value) <= most;
const part = (bytes: Bytes, from?: number, to?: number): Bytes => {
  const { buffer, byteOffset, length } = new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length).subarray(
    from,
    to,
  );
  return new Bytes(buffer, byteOffset, length);
};

function byNode(key: string, self: Bytes, args: unknown[]): unknown {
  const call = /write|fill|swap|^copy$/i.test(key) ? nodeWriting : node;
  return call('bufferMethod', key, self, ...args) ?? self;
}

/** `readUInt16BE` and the like, through a DataView. */
function numberMethod(key: string): Fn | undefined {
  const [, action, big = '', kind = '', width, order] = NUMBER.exec(key) ?? [];
  const bits = { Float: 32, Double: 64 }[kind] ?? Number(width);
  if (!action || !bits) return undefined;
  const type = kind.endsWith('nt') ? big + kind.replace('UI', 'Ui') + bits : `Float${bits}`;
  const access = Reflect.get(DataView.prototype, (action === 'read' ? 'get' : 'set') + type) as Fn;
  const [least, limit] = kind === 'Int' ? [-(2 ** (bits - 1)), 2 ** (bits - 1)] : [0, 2 ** bits];
  const fits = (value: unknown): boolean =>
    typeof value === (big ? 'bigint' : 'number') &&
    (type.startsWith('F') ||
      ((value as number) >= least && (value as number) <= limit - 1 && (value as number) < limit));
  return function (this: Bytes, ...args) {
    const offset = args[action === 'read' ? 0 : 1] ?? 0;
    if (!isIndex(offset, this.length - bits / 8) || args.includes(null) || (action === 'write' && !fits(args[0])))
      return byNode(key, this, args);
    const view = new DataView(this.buffer, this.byteOffset + offset, bits / 8);
    if (action === 'read') return access.call(view, 0, order === 'LE');
    access.call(view, 0, args[0], order === 'LE');
    return offset + bits / 8;
  };
}

/** A method that writes text at an offset. Node gets only the stretch that the text can fill. */
function textWriter(key: string): Fn {
  return function (this: Bytes, text, ...rest) {
    const [offset, length] = rest;
    const isPlain =
      typeof text === 'string' &&
      isIndex(offset, this.length) &&
      (typeof length !== 'number' || isIndex(length, this.length - offset));
    if (!isPlain) return byNode(key, this, [text, ...rest]);
    const stretch = part(this, offset, offset + (typeof length === 'number' ? length : text.length * 3));
    return byNode(key, stretch, [text, 0, ...rest.slice(1)]);
  };
}

const plain: Record<PropertyKey, unknown> & ThisType<Bytes> = {
  slice(from?: number, to?: number) {
    return part(this, from, to);
  },
  toString(...args: unknown[]) {
    const [encoding, from = 0, to = this.length] = args;
    const isPlain = isIndex(from, this.length) && isIndex(to, this.length);
    return isPlain ? byNode('toString', part(this, from, to), [encoding]) : byNode('toString', this, args);
  },
  copy(...args: unknown[]) {
    const [target, at = 0, from = 0, to = this.length] = args;
    const isPlain =
      target instanceof Uint8Array && isIndex(at, target.length) && isIndex(from, this.length) && isIndex(to, Infinity);
    if (!isPlain) return byNode('copy', this, args);
    const source = part(this, from, Math.min(to, from + target.length - at));
    set.call(target, source, at);
    return source.length;
  },
  fill(...args: unknown[]) {
    const [value, from = 0, to = this.length] = args;
    const isPlain = isIndex(value, 255) && isIndex(from, this.length) && isIndex(to, this.length);
    return isPlain ? fill.call(this, value, from, to) : byNode('fill', this, args);
  },
  indexOf(...args: unknown[]) {
    const [value, from = 0] = args;
    return isIndex(value, 255) && isIndex(from, this.length)
      ? indexOf.call(this, value, from)
      : byNode('indexOf', this, args);
  },
  [INSPECT]() {
    return node('inspect', this, 0);
  },
};
plain.subarray = plain.slice;

const statics = {
  ...bridged('buffer.Buffer', 'byteLength compare copyBytesFrom isEncoding'),
  poolSize: 8192,
  isBuffer: (value: unknown) => value instanceof Bytes,
  of: (...items: number[]) => new Bytes(items),
  from(value: unknown, ...rest: unknown[]): Bytes {
    if (value instanceof Uint8Array || Array.isArray(value)) return new Bytes(value);
    if (!(value instanceof ArrayBuffer || value instanceof SharedArrayBuffer))
      return node('buffer.Buffer.from', value, ...rest);
    const [offset = 0, length] = rest as number[];
    const fits =
      isIndex(offset, value.byteLength) && (length === undefined || isIndex(length, value.byteLength - offset));
    if (!fits) checkedByNode('buffer.Buffer.from', value, ...rest);
    return new Bytes(value as ArrayBuffer, offset, length);
  },
  alloc(size: unknown, ...filling: unknown[]): Bytes {
    const isPlain = isIndex(size, 2 ** 32) && !filling[0];
    return isPlain ? new Bytes(size) : node('buffer.Buffer.alloc', size, ...filling);
  },
  allocUnsafe: (size: unknown): Bytes => statics.alloc(size),
  allocUnsafeSlow: (size: unknown): Bytes => statics.alloc(size),
  concat(list: unknown, length?: unknown): Bytes {
    const isPlain = Array.isArray(list) && list.every((each) => each instanceof Uint8Array) && length === undefined;
    if (!isPlain) return node('buffer.Buffer.concat', list, length);
    const whole = new Bytes(list.reduce((sum, each) => sum + each.length, 0));
    let at = 0;
    for (const each of list) {
      set.call(whole, each, at);
      at += each.length;
    }
    return whole;
  },
};

// Old code calls it with `new`, which an arrow function would refuse.
function made(value: unknown, ...rest: unknown[]): Bytes {
  return typeof value === 'number' ? statics.alloc(value) : statics.from(value, ...rest);
}

export const Buffer = Object.assign(Object.setPrototypeOf(made, Uint8Array), statics, {
  prototype: Bytes.prototype,
}) as BufferClass;
Object.defineProperties(Buffer, { name: { value: 'Buffer' }, [Symbol.species]: { value: Bytes } });
Object.defineProperty(Bytes.prototype, 'constructor', { value: Buffer });

for (const [key, kind] of Object.entries(node<Shape>('shape', 'buffer.Buffer.prototype'))) {
  if (kind !== 'function') continue;
  const forwarded = function (this: Bytes, ...args: unknown[]): unknown {
    return byNode(key, this, args);
  };
  Reflect.set(Bytes.prototype, key, /^write$|Write$/.test(key) ? textWriter(key) : (numberMethod(key) ?? forwarded));
}
Object.assign(Bytes.prototype, plain);
environment.realm.adopt('Buffer', Bytes.prototype, (value) => value);

function SlowBuffer(size: unknown): Bytes {
  return statics.alloc(size);
}
Object.setPrototypeOf(SlowBuffer.prototype, Uint8Array.prototype);

const module = { Buffer, SlowBuffer, ...bridged('buffer', 'atob btoa isAscii isUtf8 transcode') };
defineLater(module, 'blob', 'Blob', 'File');

export default completed('buffer', module);
