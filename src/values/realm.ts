import type { Format } from './format.js';
import { BOXES, ERRORS, TYPED_ARRAYS } from './value.js';

export type Constructor = new (...args: unknown[]) => object;

/** A built-in or platform type, recognised by its prototype. */
export interface Kind {
  type: string;
  /** The constructor's name, which differs from `type` among errors. */
  name: string;
  /** For a platform type: its hidden state, read without running the user's code. Throws for an impostor. */
  read?: (value: object, format: Format) => unknown;
  /** Set where a format that doesn't describe values records it as any other instance. */
  isDescribed?: boolean;
}

const OTHERS = ['Object', 'Array', 'Date', 'RegExp', 'Map', 'Set', 'ArrayBuffer', 'DataView'];
const UNREADABLE = ['Promise', 'WeakMap', 'WeakSet', 'WeakRef', 'SharedArrayBuffer'];
const NAMES = [...OTHERS, ...UNREADABLE, ...BOXES, ...ERRORS, ...TYPED_ARRAYS];

/**
 * The built-ins of the global scope that the user's values belong to, taken before the user's code can replace them.
 * The code in this folder may run in another scope, so it can't use `instanceof` or literals for those values.
 */
export class Realm {
  readonly objectPrototype: object;
  readonly arrayPrototype: object;
  /** Each proxy's target, so that values can be read without running a trap. */
  proxies = new WeakMap<object, object>();
  readonly handlers = new WeakMap<object, object>();
  /** The proxies' targets and handlers, by which a trap is known. */
  readonly proxyParts = new WeakSet<object>();
  /** Runs the little of the user's code that a value can't be read without, so that no hook takes it for a call. */
  unrecorded = <T>(work: () => T): T => work();
  private readonly kinds = new WeakMap<object, Kind>();
  private readonly constructors = new Map<string, Constructor>();

  /** V8 lets no other context read a global object, so there `global` is a view of it and `globalObject` its identity. */
  constructor(
    readonly global: Record<string, unknown>,
    readonly globalObject: object = global,
  ) {
    if (globalObject !== global) this.proxies.set(globalObject, global);
    for (const name of NAMES) if (global[name]) this.constructors.set(name, global[name] as Constructor);
    this.learn(global);
    // A stack that overflows inside a hook throws this scope's RangeError into the user's code.
    this.kinds.set(RangeError.prototype, { type: 'Error', name: 'RangeError' });
    this.objectPrototype = this.builtin('Object').prototype;
    this.arrayPrototype = this.builtin('Array').prototype;
  }

  /** Has the built-in types of a global scope be recognised. Under a test runner, values come from several. */
  learn(global: Record<string, unknown>): void {
    for (const name of NAMES) {
      const made = global[name] as Constructor | undefined;
      if (made) this.kinds.set(made.prototype, { type: ERRORS.includes(name) ? 'Error' : name, name });
    }
  }

  /** A value's prototype, with this scope's own in place of another scope's plain object's or array's. */
  prototypeOf(value: object): object | null {
    const prototype = Object.getPrototypeOf(value);
    if (!prototype || prototype === this.objectPrototype || prototype === this.arrayPrototype) return prototype;
    const type = this.kinds.get(prototype)?.type;
    return type === 'Object' || type === 'Array' ? this.builtin(type).prototype : prototype;
  }

  /** Teaches the realm a platform type such as URL. */
  adopt(type: string, prototype: object, read: NonNullable<Kind['read']>, isDescribed?: boolean): void {
    this.kinds.set(prototype, { type, name: type, read, isDescribed });
  }

  kindOf(prototype: object): Kind | undefined {
    return this.kinds.get(prototype);
  }

  builtin(name: string): Constructor {
    return this.constructors.get(name) ?? (this.global[name] as Constructor);
  }

  error(message: string, type = 'Error', code?: string): Error {
    const error = new (this.builtin(type))(message) as Error;
    return code ? Object.assign(error, { code }) : error;
  }

  unwrap(value: object): object {
    const target = this.proxies.get(value);
    return target ? this.unwrap(target) : value;
  }

  object<T extends object = Record<string, unknown>>(): T {
    return Object.create(this.objectPrototype);
  }

  array<T>(items: ArrayLike<T> = []): T[] {
    const array = new (this.builtin('Array'))() as T[];
    for (let i = 0; i < items.length; i++) array[i] = items[i] as T;
    return array;
  }
}
