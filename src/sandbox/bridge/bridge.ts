import { types } from 'node:util';
import { getOrCreate } from '../../collections.js';
import {
  asType,
  type BridgeReply,
  bytesOf,
  type GuestRequest,
  type NodeRequest,
  symbolNamed,
  symbolToWire,
  type Wire,
} from '../../protocol/bridge.js';
import { offeredFunction } from './functions.js';
import { isOffered, learnClass } from './shapes.js';

type Fn = (...args: unknown[]) => unknown;

const READS_ONLY = /^(encode|encodeInto|decode|export|equals|get|getAll|has|toString|toJSON)$/;

/** Node's side of one context's bridge. It holds Node's objects, and stands in for the isolate's with proxies. */
export class Bridge {
  private readonly objects: object[] = [];
  /** How many of them a rewind keeps. */
  private marked = 0;
  private hasChangedMarked = false;
  private readonly ids = new Map<object, number>();
  private readonly proxies = new Map<number, object>();
  private readonly guestIds = new WeakMap<object, number>();
  private readonly outcomes = new Map<number, BridgeReply>();

  constructor(private readonly askGuest: (request: GuestRequest) => BridgeReply) {}

  readonly answer = (request: NodeRequest): BridgeReply => {
    if (request.op === 'settled') return this.outcomes.get(request.id) as BridgeReply;
    if (request.op === 'mark') this.marked = this.objects.length;
    if (request.op === 'reset') this.marked = 0;
    if (!('args' in request)) return this.rewind();
    try {
      const args = request.args.map(this.fromWire);
      const value = this.toWire(this.perform(request, args));
      return request.writes
        ? { value, written: args.map((arg) => (ArrayBuffer.isView(arg) ? bytesOf(arg) : undefined)) }
        : { value };
    } catch (error) {
      return { thrown: this.toWire(error) };
    }
  };

  /** Resolves when the promise of this number has settled, and `settled` can tell how. */
  async settle(id: number): Promise<void> {
    const outcome = await (this.objects[id] as Promise<unknown>).then(
      (value): BridgeReply => ({ value: this.toWire(value) }),
      (error): BridgeReply => ({ thrown: this.toWire(error) }),
    );
    this.outcomes.set(id, outcome);
  }

  private rewind(): BridgeReply {
    for (const object of this.objects.splice(this.marked)) this.ids.delete(object);
    this.proxies.clear();
    this.outcomes.clear();
    return this.hasChangedMarked ? { thrown: undefined } : { value: undefined };
  }

  private perform(request: Extract<NodeRequest, { args: Wire[] }>, args: unknown[]): unknown {
    if ('path' in request) {
      const [fn, holder] = offeredFunction(request.path);
      return request.op === 'new' ? Reflect.construct(fn, args) : Reflect.apply(fn, holder, args);
    }
    const [object, key] = [this.objects[request.id] as object, this.fromWire(request.key) as PropertyKey];
    if (!isOffered(learnClass(Object.getPrototypeOf(object)), key)) throw new TypeError('Illegal invocation');
    const mayChange = request.op !== 'get' && !READS_ONLY.test(String(key));
    this.hasChangedMarked ||= request.id < this.marked && (mayChange || request.op === 'set');
    if (request.op === 'set') return Reflect.set(object, key, args[0]);
    const member = Reflect.get(object, key);
    return request.op === 'get' ? member : Reflect.apply(member as Fn, object, args);
  }

  private idOf(object: object): number {
    return getOrCreate(this.ids, object, () => this.objects.push(object) - 1);
  }

  private readonly toWire = (value: unknown): Wire => {
    if (typeof value === 'symbol') return symbolToWire(value);
    if (Object(value) !== value) return value as Wire;
    const object = value as object;
    const id = this.guestIds.get(object);
    if (id !== undefined) return { is: 'guest', id, callable: typeof value === 'function' };
    // No function of Node's ever crosses.
    if (typeof value === 'function') return undefined;
    if (ArrayBuffer.isView(value) || types.isAnyArrayBuffer(value))
      return { is: 'bytes', type: object.constructor.name, bytes: bytesOf(value) };
    if (Array.isArray(value)) return { is: 'list', items: value.map(this.toWire) };
    if (value instanceof Date) return { is: 'date', ms: value.getTime() };
    if (value instanceof Promise) {
      value.catch(() => {});
      return { is: 'promise', id: this.idOf(value) };
    }
    const entries = (): [string, Wire][] => Object.entries(object).map(([key, each]) => [key, this.toWire(each)]);
    if (value instanceof Error)
      return {
        is: 'error',
        name: value.name,
        message: value.message,
        fields: entries(),
        dom: value.constructor.name === 'DOMException',
      };
    const prototype = Object.getPrototypeOf(object);
    if (!prototype || prototype === Object.prototype) return { is: 'fields', entries: entries(), bare: !prototype };
    return { is: 'node', id: this.idOf(object), type: learnClass(prototype) };
  };

  private readonly fromWire = (wire: Wire): unknown => {
    if (typeof wire !== 'object' || wire === null) return wire;
    switch (wire.is) {
      case 'symbol':
        return symbolNamed(wire.name);
      case 'bytes':
        return wire.type === 'Buffer' ? Buffer.from(wire.bytes.buffer) : asType(wire);
      case 'date':
        return new Date(wire.ms);
      case 'list':
        return wire.items.map(this.fromWire);
      case 'node':
        return this.objects[wire.id];
      case 'guest':
        return getOrCreate(this.proxies, wire.id, () => this.proxyFor(wire.id, wire.callable));
      default:
        return undefined;
    }
  };

  /** Node reads the object through this as it would read the object itself, so it makes its own checks and conversions. */
  private proxyFor(id: number, callable: boolean): object {
    const ask = (op: GuestRequest['op'], ...args: unknown[]): unknown => {
      const reply = this.askGuest({ op, id, args: args.map(this.toWire) });
      if ('thrown' in reply) throw this.fromWire(reply.thrown);
      return this.fromWire(reply.value);
    };
    const keys = (): string[] => ask('keys') as string[];
    let listed: Set<PropertyKey> | undefined;
    const proxy = new Proxy(callable ? () => {} : {}, {
      get: (_, key) => ask('get', key),
      has: (_, key) => ask('has', key) as boolean,
      ownKeys: () => {
        listed = new Set(keys());
        return [...listed] as string[];
      },
      getOwnPropertyDescriptor: (_, key) => {
        const isOwn = listed?.has(key) || keys().includes(key as string);
        return isOwn ? { get: () => ask('get', key), enumerable: true, configurable: true } : undefined;
      },
      getPrototypeOf: () => (ask('isPlain') ? Object.prototype : Object.create(Object.prototype)),
      apply: (_, self, args) => ask('apply', self, ...args),
    });
    this.guestIds.set(proxy, id);
    return proxy;
  }
}
