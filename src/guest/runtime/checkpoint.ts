// All that a runtime holds once its packages have loaded, so that one case after another can start from there.

import type { Realm } from '../../values/realm.js';
import { nearestKind } from '../../values/reflect.js';
import { Ballast } from './ballast.js';
import { BareObjects } from './bare-objects.js';
import type { Context } from './context.js';
import { ObjectState, type State } from './object-state.js';

/** Reads a variable, or with an argument writes it. */
type Variable = (...value: unknown[]) => unknown;
type PrivateField = (holder: object, ...value: unknown[]) => unknown;

/** More than this would take longer to look through after each case than to load anew. */
const MOST_BYTES = 1024 * 1024;
const UNREAD = Symbol('unread');

function attempt(read: () => unknown): unknown {
  try {
    return read();
  } catch {
    // A variable that was never initialised, or a field that this object doesn't have.
    return UNREAD;
  }
}

/** For what is a list of values to be compared one by one: a variable, or the content of a collection. */
function listState(read: () => ArrayLike<unknown>, write: (items: unknown[]) => void): State & { items: unknown[] } {
  const items = Array.from(read());
  const isSame = (): boolean => {
    const now = read();
    for (let i = 0; i < items.length; i++) if (!Object.is(now[i], items[i])) return false;
    return now.length === items.length;
  };
  return { items, isSame, restore: () => write(items) };
}

/** What a built-in object holds besides its properties. */
function contentState(object: object, type: string | undefined): (State & { items: unknown[] }) | undefined {
  if (type === 'Date') {
    const { getTime, setTime } = Date.prototype;
    return listState(
      () => [getTime.call(object)],
      ([time]) => setTime.call(object, time as number),
    );
  }
  if (type !== 'Map' && type !== 'Set') return undefined;
  const { forEach, clear } = (type === 'Map' ? Map.prototype : Set.prototype) as Map<unknown, unknown>;
  const put = (type === 'Map' ? Map.prototype.set : Set.prototype.add) as (key: unknown, value: unknown) => unknown;
  const read = (): unknown[] => {
    const items: unknown[] = [];
    forEach.call(object, (value, key) => items.push(key, value));
    return items;
  };
  return listState(read, (items) => {
    clear.call(object);
    for (let i = 0; i < items.length; i += 2) put.call(object, items[i], items[i + 1]);
  });
}

/** It is also what a package's code knows as `__jk`: source/hooks/scope-hooks.ts shows where that is called. */
export class Checkpoint {
  /** Until the checkpoint is taken. */
  isOpen = true;
  private readonly roots: unknown[] = [];
  private readonly constants: Variable[] = [];
  private readonly variables: Variable[] = [];
  /** By a class and by its prototype. */
  private readonly privateFields = new Map<object, PrivateField[]>();
  private readonly seen = new Set<unknown>();
  private readonly states: State[] = [];
  /** The objects that need a full look only when more than an assignment has been done to them. */
  private readonly objects = new Map<object, ObjectState>();
  private readonly reshaped = new Set<ObjectState>();
  private readonly bare: BareObjects;
  private readonly ballast: Ballast;
  /** The content of a weak collection can't be listed, so each write to one is undone instead. */
  private readonly undoings: (() => unknown)[] = [];

  private readonly wasmInstance: unknown;

  constructor(private readonly context: Context) {
    this.wasmInstance = (context.realm.global.WebAssembly as { Instance: { prototype: object } }).Instance.prototype;
    this.bare = new BareObjects(context.prelude.reflect);
    this.ballast = new Ballast(context);
    context.prelude.watchHiddenWrites((kind, subject, args) => {
      if (kind === 'reshape') this.noteReshaping(subject);
      else if (this.isOpen) this.roots.push(subject, ...args);
      else if (kind !== 'bind' && this.seen.has(subject))
        this.undoings.push(undoingOf(kind, subject, args[0] as object));
    });
  }

  scope(constants: Variable[], variables: Variable[]): void {
    for (let i = 0; i < constants.length; i++) this.constants.push(constants[i] as Variable);
    for (let i = 0; i < variables.length; i++) this.variables.push(variables[i] as Variable);
  }

  fields(made: { prototype: object }, fields: PrivateField[]): void {
    this.privateFields.set(made, fields).set(made.prototype, fields);
  }

  /** Notes all that `root` and the loaded code can reach, short of `fixed`. Tells whether all of it can be put back. */
  take(root: object, fixed: unknown[]): boolean {
    const { realm, prelude, bridge } = this.context;
    this.isOpen = false;
    const queue = this.roots.concat(
      [root, realm.globalObject],
      prelude.hiddenPrototypes,
      this.constants.splice(0).map(attempt),
    );
    for (const variable of this.variables) this.keepVariable(variable, queue);
    for (const each of [...fixed, this, this.context, realm]) this.seen.add(each);
    for (const value of queue) {
      // jinsta's own functions hold no state, and lead to the built-ins of its own context.
      if (Object(value) !== value || this.seen.has(value) || this.isOwnFunction(value as object)) continue;
      this.seen.add(value);
      if (!this.keep(value as object, queue)) return false;
    }
    bridge.ask({ op: 'mark' });
    return true;
  }

  /** Puts everything back. Tells whether that has succeeded. */
  rewind(): boolean {
    for (const undo of this.undoings.splice(0).reverse()) undo();
    try {
      const doubtful = this.states.concat([...this.reshaped], this.bare.changes());
      this.reshaped.clear();
      this.objects.forEach((state) => {
        if (!state.isUnassigned()) doubtful.push(state);
      });
      for (const state of doubtful) {
        if (state.isSame()) continue;
        if (state instanceof ObjectState) this.ballast.consider(state);
        state.restore();
        if (!state.isSame()) return false;
      }
    } catch {
      // A getter that the code put in a value's place has thrown.
      return false;
    }
    return 'value' in this.context.bridge.ask({ op: 'rewind' });
  }

  /** Call before a change to an object that is no assignment. */
  noteReshaping(object: object): void {
    if (this.isOpen) return;
    const target = this.context.realm.unwrap(object);
    const state = this.objects.get(target);
    if (state) this.reshaped.add(state);
    else this.bare.noteReshaping(target);
  }

  private isOwnFunction(value: object): boolean {
    return (
      typeof value === 'function' &&
      !this.context.realm.proxies.has(value) &&
      Object.getPrototypeOf(value) === Function.prototype
    );
  }

  private keepVariable(variable: Variable, queue: unknown[]): void {
    const value = attempt(variable);
    if (value === UNREAD) return;
    queue.push(value);
    this.states.push({ isSame: () => Object.is(variable(), value), restore: () => variable(value) });
  }

  private keep(object: object, queue: unknown[]): boolean {
    const { realm, prelude } = this.context;
    if (object !== realm.globalObject && realm.proxies.has(object))
      return queue.push(realm.proxies.get(object), realm.handlers.get(object)) > 0;
    if (ArrayBuffer.isView(object)) return queue.push(object.buffer) > 0;

    // jinsta's own lists have nothing but their items, and listing an array's keys is slow.
    if (Array.isArray(object) && Object.getPrototypeOf(object) === Array.prototype)
      return this.keepOwnList(object, queue);

    const next = object === realm.globalObject || this.privateFields.has(object) ? undefined : this.bare.add(object);
    if (next) return queue.push(...next) > 0;

    const state = new ObjectState(object, prelude.reflect);
    const isJinstas = object !== realm.globalObject && isOfThisScope(object, realm);
    if (object === realm.globalObject) this.states.push(state);
    else if (!(isJinstas && (object instanceof Map || object instanceof Set))) this.objects.set(object, state);
    for (const { value, get, set } of state.descriptors) queue.push(value, get ?? set);
    if (!isJinstas) queue.push(state.prototype);
    if (object === realm.globalObject) return true;

    for (
      let holder: object | null = object;
      holder && this.privateFields.size > 0;
      holder = Object.getPrototypeOf(realm.unwrap(holder))
    )
      for (const field of Array.from(this.privateFields.get(holder) ?? []))
        this.keepVariable((...value) => field(object, ...value), queue);
    const type = isJinstas ? object.constructor?.name : nearestKind(realm, state.prototype)?.type;
    if (type === 'ArrayBuffer') return this.keepBytes(object as ArrayBuffer);
    const content = attempt(() => contentState(object, type)) as ReturnType<typeof contentState> | typeof UNREAD;
    if (content && content !== UNREAD) {
      this.states.push(content);
      for (const item of content.items) queue.push(item);
    }
    // WebAssembly's memory is out of sight.
    return state.prototype !== this.wasmInstance;
  }

  private keepOwnList(list: unknown[], queue: unknown[]): true {
    const refill = (items: unknown[]): void => {
      list.length = 0;
      for (const item of items) list.push(item);
    };
    this.states.push(listState(() => list, refill));
    for (const item of list) queue.push(item);
    return true;
  }

  private keepBytes(buffer: ArrayBuffer): boolean {
    const bytes = new Uint8Array(buffer);
    if (bytes.length <= MOST_BYTES)
      this.states.push(
        listState(
          () => bytes,
          (items) => bytes.set(items as number[]),
        ),
      );
    return bytes.length <= MOST_BYTES;
  }
}

function undoingOf(kind: 'weakMap' | 'weakSet', collection: object, key: object): () => unknown {
  const isMap = kind === 'weakMap';
  const { has, delete: remove } = isMap ? WeakMap.prototype : WeakSet.prototype;
  if (!has.call(collection, key)) return () => remove.call(collection, key);
  const value = isMap && WeakMap.prototype.get.call(collection, key);
  return () =>
    isMap ? WeakMap.prototype.set.call(collection, key, value) : WeakSet.prototype.add.call(collection, key);
}

/** Whether an object is jinsta's own, and not of the user's context. */
function isOfThisScope(object: object, realm: Realm): boolean {
  const base = Object.getPrototypeOf(object);
  return base === Object.prototype || (base !== null && !realm.proxies.has(base) && isOfThisScope(base, realm));
}
