import { getOrCreate } from '../../collections.js';
import {
  asType,
  type BridgeReply,
  bytesOf,
  type ClassShape,
  type GuestRequest,
  type NodeRequest,
  symbolNamed,
  symbolToWire,
  type Wire,
} from '../../protocol/bridge.js';
import { codedError, environment, type Fn, INSPECT, later, tagAs } from './current.js';

// The isolate's side of the bridge. Node gets arguments as they are, and does its own checks and conversions.

export type NodeClass<T = object> = (new (...args: unknown[]) => T) & { prototype: T };

type NodeObject = Extract<Wire, { is: 'node' }>;

const LONGEST_COPIED_LIST = 100_000;
const ITERATOR_PROTOTYPE: object = Object.getPrototypeOf(Object.getPrototypeOf([].values()));
const buffer = later<{ from(data: ArrayBufferLike): Uint8Array }>('buffer', 'Buffer');
const domException = later<new (message: string, name: string) => Error>('web', 'DOMException');

/** This side's objects that Node has been handed. */
const lent: object[] = [];
const lentIds = new Map<object, number>();
/** The objects here that stand for Node's. */
const handles = new WeakMap<object, number>();
const instances = new Map<number, object>();
const classes = new Map<string, NodeClass>();
/** The path of each class's constructor, where code may call it. */
const constructors = new Map<string, string>();
const adoptions = new Map<string, (instance: object) => void>();

function typeOfBytes(value: ArrayBufferView | ArrayBufferLike): string {
  const type = Object.prototype.toString.call(value).slice(8, -1);
  return type === 'Uint8Array' && 'readUInt8' in value ? 'Buffer' : type;
}

function toWire(value: unknown, around: unknown[] = []): Wire {
  if (typeof value === 'symbol') return symbolToWire(value);
  if (Object(value) !== value) return value as Wire;
  const object = value as object;
  const id = handles.get(object);
  if (id !== undefined) return { is: 'node', id, type: '' };
  if (ArrayBuffer.isView(value) || value instanceof ArrayBuffer || value instanceof SharedArrayBuffer)
    return { is: 'bytes', type: typeOfBytes(value), bytes: bytesOf(value) };
  if (value instanceof Date) return { is: 'date', ms: value.getTime() };
  if (Array.isArray(value) && !around.includes(value) && value.length <= LONGEST_COPIED_LIST)
    return { is: 'list', items: Array.from(value, (item) => toWire(item, [...around, value])) };
  return {
    is: 'guest',
    id: getOrCreate(lentIds, object, () => lent.push(object) - 1),
    callable: typeof value === 'function',
  };
}

const fieldsFrom = (entries: [string, Wire][]): object =>
  Object.fromEntries(entries.map(([key, each]) => [key, fromWire(each)]));

function errorFrom({ name, message, fields, dom }: Extract<Wire, { is: 'error' }>): Error {
  if (dom) return new (domException())(message, name);
  const type = /^(Type|Range|URI|Syntax)Error$/.test(name) ? name : 'Error';
  return Object.assign(codedError(type, message, undefined), type !== name && { name }, fieldsFrom(fields));
}

function fromWire(wire: Wire): unknown {
  if (typeof wire !== 'object' || wire === null) return wire;
  switch (wire.is) {
    case 'symbol':
      return symbolNamed(wire.name);
    case 'bytes':
      return wire.type === 'Buffer' ? buffer().from(new Uint8Array(wire.bytes).buffer) : asType(wire);
    case 'date':
      return new Date(wire.ms);
    case 'list':
      return Array.from(wire.items, fromWire);
    case 'fields':
      return wire.bare ? Object.setPrototypeOf(fieldsFrom(wire.entries), null) : fieldsFrom(wire.entries);
    case 'error':
      return errorFrom(wire);
    case 'promise':
      return new Promise<void>((settled) => environment.effects.awaitNode(wire.id, settled)).then(() =>
        fromWire(answerTo({ op: 'settled', id: wire.id })),
      );
    case 'guest':
      return lent[wire.id];
    case 'node':
      return instances.get(wire.id) ?? attach(Object.create(classNamed(wire.type).prototype), wire);
  }
}

function attach(instance: object, { id }: NodeObject): object {
  handles.set(instance, id);
  instances.set(id, instance);
  for (const [name, adopt] of adoptions) if (instance instanceof classNamed(name)) adopt(instance);
  return instance;
}

function answerTo(request: NodeRequest, views: unknown[] = []): Wire {
  const reply = environment.bridge.ask(request);
  if ('thrown' in reply) throw fromWire(reply.thrown);
  reply.written?.forEach((bytes, i) => {
    const view = views[i] as ArrayBufferView;
    if (bytes) new Uint8Array(view.buffer, view.byteOffset, view.byteLength).set(bytes);
  });
  return reply.value;
}

const wired = (args: unknown[]): Wire[] => args.map((arg) => toWire(arg));

/** Calls a function of Node's by its path, such as `path.posix.join`. */
export function node<T>(path: string, ...args: unknown[]): T {
  return fromWire(answerTo({ op: 'call', path, args: wired(args) })) as T;
}

/** The same for a function that writes into the bytes that it is given. */
export function nodeWriting<T>(path: string, ...args: unknown[]): T {
  return fromWire(answerTo({ op: 'call', path, args: wired(args), writes: true }, args)) as T;
}

/** Calls a function of Node's for its checks of the arguments. */
export function checkedByNode(path: string, ...args: unknown[]): void {
  answerTo({ op: 'call', path, args: wired(args) });
}

export function bridged(module: string, names: string): Record<string, Fn> {
  const named = (name: string): Fn =>
    ({ [name]: (...args: unknown[]) => node(`${module}.${name}`, ...args) })[name] as Fn;
  return Object.fromEntries(names.split(' ').map((name) => [name, named(name)]));
}

export const isNodeObject = (value: unknown): boolean => handles.has(value as object);

function member(op: 'invoke' | 'get' | 'set', key: PropertyKey): Fn {
  return function (this: object, ...args) {
    const id = handles.get(this);
    if (id === undefined) throw codedError('TypeError', 'Illegal invocation', 'ERR_INVALID_THIS');
    return fromWire(answerTo({ op, id, key: toWire(key), args: wired(args), writes: key === 'encodeInto' }, args));
  };
}

function buildClass({ name, base, tag, methods, getters, lacking, iterable }: ClassShape): NodeClass {
  function made(this: object, ...args: unknown[]): void {
    const path = constructors.get(name);
    // Old code inherits with `Base.call(this)`.
    if (!path || !(this instanceof made))
      throw new TypeError(path ? `Class constructor ${name} cannot be invoked without 'new'` : 'Illegal constructor');
    attach(this, answerTo({ op: 'new', path, args: wired(args) }) as NodeObject);
  }
  const { prototype } = Object.defineProperty(made, 'name', { value: name });
  const define = (key: PropertyKey, value: Fn, enumerable = true): void => {
    Object.defineProperty(value, 'name', { value: typeof key === 'string' ? key : '' });
    Object.defineProperty(prototype, key, { value, enumerable, writable: true, configurable: true });
  };
  if (base) Object.setPrototypeOf(prototype, classNamed(base).prototype);
  if (tag) tagAs(prototype, tag);
  for (const key of lacking)
    define(key, () => environment.raise({ kind: 'absent', name: `${name} as a stream (${key})` }), false);
  for (const key of methods) define(key, member('invoke', key));
  for (const [key, settable] of getters) {
    const set = settable ? member('set', key) : undefined;
    Object.defineProperty(prototype, key, { get: member('get', key), set, enumerable: true, configurable: true });
  }
  if (methods.includes('next')) Object.setPrototypeOf(prototype, ITERATOR_PROTOTYPE);
  else if (iterable) define(Symbol.iterator, member('invoke', Symbol.iterator), false);
  define(
    INSPECT,
    function (this: object, depth) {
      return node('inspect', this, depth);
    },
    false,
  );
  return made as unknown as NodeClass;
}

function classNamed(name: string): NodeClass {
  return getOrCreate(classes, name, () => buildClass(node('classNamed', name)));
}

/** A class whose instances stand for Node's own. `adopt` sees each of them as it is made. */
export function nodeClass<T = object>(path: string, adopt?: (instance: T) => void): NodeClass<T> {
  // Node loads some of its classes only now.
  const name = environment.uncounted(() => node<string>('classAt', path));
  constructors.set(name, path);
  if (adopt) adoptions.set(name, adopt as (instance: object) => void);
  return classNamed(name) as NodeClass<T>;
}

function perform({ op, id, args }: GuestRequest): unknown {
  const [object, [first, ...rest]] = [lent[id] as object, Array.from(args, fromWire)];
  switch (op) {
    case 'get':
      return Reflect.get(object, first as PropertyKey);
    case 'has':
      return Reflect.has(object, first as PropertyKey);
    case 'keys':
      return Object.keys(object);
    case 'isPlain':
      return [null, Object.prototype].includes(Object.getPrototypeOf(object));
    case 'apply':
      return Reflect.apply(object as Fn, first, rest);
  }
}

environment.bridge.ask({ op: 'reset' });
environment.serve = (request): BridgeReply => {
  try {
    return { value: toWire(perform(request)) };
  } catch (error) {
    return { thrown: toWire(error) };
  }
};
