// Turns what a caller passes into terms: its data as it is, and tokens for what the project made and for its functions.

import { EventEmitter } from 'node:events';
import { types } from 'node:util';
import type { LoggedToken, Refusal } from '../../protocol/harvest.js';
import { asTerm, type Reference, type Term } from '../../steps/history.js';
import { hasBlank, natureOf, sketch } from '../../steps/sketch.js';
import { Encoder, TooBig } from '../../values/encode.js';
import type { Realm } from '../../values/realm.js';
import { className, inheritedData, nearestKind, slot } from '../../values/reflect.js';
import type { Fields, Value } from '../../values/value.js';
import type { Exports } from './exports.js';
import { chainOf, childrenOf, isObject, isProxy, ownValue } from './inspect.js';
import type { Known } from './known.js';
import { OWN_GLOBALS } from './live-realm.js';
import { isClass, type Sites, textOf } from './sites.js';
import type { Strand } from './strand.js';
import type { LiveStub, Stubs } from './stubs.js';

const LIMITS = { bytes: 24 * 1024, levels: 30 };
const BUILTIN_HOLDERS = ['', 'Math', 'JSON', 'Object', 'Number', 'Array'];

/** Thrown for a call that can't be written down. It is no Error, since it needs no stack. */
export class Refused implements Refusal {
  constructor(
    readonly reason: Refusal['reason'],
    readonly detail?: string,
  ) {}
}

/** What the terms of one step or answer have met. */
export class Meeting {
  readonly strands: Strand[] = [];
  readonly stubs: LiveStub[] = [];
  /** The caller's plain emitters that it has not passed before. */
  readonly emitters = new Map<object, number>();
  bytes = 0;

  /** Joins the strands that were met to `strand`, and gives the whole. */
  joinedTo(strand: Strand): Strand {
    return this.strands.reduce((whole, each) => whole.join(each), strand);
  }
}

export interface TermScene {
  realm: Realm;
  sites: Sites;
  exports: Exports;
  known: Known;
  stubs: Stubs;
  nextId(): number;
}

/** Listing the keys of a huge collection would cost more than the program itself does. */
function refuseHuge(value: object): void {
  if (isProxy(value)) return;
  const isSized = types.isMap(value) || types.isSet(value);
  const size = isSized
    ? slot<number>((types.isMap(value) ? Map : Set).prototype, 'size', value)
    : Array.isArray(value)
      ? value.length
      : 0;
  if (size > LIMITS.bytes) throw new TooBig('bytes');
}

export class Terms {
  private readonly huge = new WeakSet<object>();

  constructor(private readonly scene: TermScene) {}

  /** `undefined` for a value that is too large. */
  sketch(value: unknown): Value | undefined {
    if (isObject(value) && this.huge.has(value)) return undefined;
    try {
      return sketch(this.scene.realm, value, LIMITS, refuseHuge);
    } catch (error) {
      if (!(error instanceof TooBig)) throw error;
      if (isObject(value)) this.huge.add(value);
      return undefined;
    }
  }

  /** The class of an instance that neither the project nor the caller has defined. */
  foreignClassOf(value: unknown): string | undefined {
    const { realm } = this.scene;
    const isInstance = isObject(value) && !isProxy(value) && natureOf(realm, value) === 'instance';
    const prototype = isInstance && !this.isOfProject(value) && !this.isCallers(value) && Reflect.getPrototypeOf(value);
    return prototype && !realm.kindOf(prototype) ? className(realm, prototype) : undefined;
  }

  isExported(value: object): boolean {
    return this.scene.exports.has(value) || this.isNamespace(value);
  }

  isNamespace(value: unknown): boolean {
    return this.scene.exports.isNamespace(value);
  }

  /** How a case gets at a value that the project exports or has handed out. */
  referenceTo(value: object, meeting: Meeting, searches: boolean): Reference | undefined {
    const { known, exports } = this.scene;
    const number = exports.numberOf(value);
    if (number !== undefined)
      return { $: 'exported', id: number, path: [] } satisfies LoggedToken as unknown as Reference;
    const handle = known.handleOf(value) ?? (searches ? known.search(value) : undefined);
    if (handle) meeting.strands.push(handle.strand);
    return handle?.made;
  }

  /** Throws a Refused. */
  of(values: unknown[], meeting: Meeting): Term[] {
    const { realm, known, nextId } = this.scene;
    if (values.some((value) => isObject(value) && this.huge.has(value))) throw new Refused('large');
    const encoder = new Encoder(realm, LIMITS, {
      token: (value) => this.tokenFor(value, meeting),
      shape: (value, copy) => this.shapeOf(value, copy),
      ignoresViews: true,
    });
    try {
      const terms = encoder.encodeAll(values);
      if (encoder.hasShared) return terms;
      return terms.map((term, i): Term => {
        const value = values[i];
        const isData =
          typeof value === 'object' && value !== null && !/^(made|exported)$/.test(`${(term as Fields).$}`);
        return isData ? { $: 'given', id: known.idOf(value, JSON.stringify(term), nextId), value: term } : term;
      });
    } catch (error) {
      if (!(error instanceof TooBig)) throw error;
      for (const value of values) if (isObject(value)) this.sketch(value);
      throw new Refused('large');
    } finally {
      meeting.bytes += encoder.size;
    }
  }

  /** The arguments after a call, where they are data and it has changed them. */
  changes(values: unknown[], terms: Term[]): Value[] | undefined {
    const before = terms.map((term) =>
      (term as Fields | null)?.$ === 'given' ? ((term as Fields).value as Value) : term,
    );
    let [isChanged, isData] = [false, true];
    const after = values.map((value, i) => {
      if (!isObject(value)) return before[i] as Value;
      const now = before[i] === terms[i] ? undefined : this.sketch(value);
      isData &&= now !== undefined && !hasBlank(now);
      const state = now !== undefined && !hasBlank(now) && JSON.stringify(now);
      if (!state || state === JSON.stringify(before[i]) || state.includes('"$":"failure"')) return before[i] as Value;
      this.scene.known.noteState(value, state);
      isChanged = true;
      return now;
    });
    return isChanged && isData ? after : undefined;
  }

  private tokenFor(value: object, meeting: Meeting): Term | undefined {
    refuseHuge(value);
    const { realm, stubs, sites } = this.scene;
    const nature = natureOf(realm, value);
    const isHandedIn = nature === 'function' && stubs.get(value);
    const mayBeTheProjects =
      nature === 'function' ? sites.roleOf(value) === 'source' : nature !== 'data' && this.isOfProject(value);
    const reference = isHandedIn ? undefined : this.referenceTo(value, meeting, mayBeTheProjects);
    if (reference) return asTerm(reference);
    if (nature === 'function') return this.functionToken(value, meeting);
    if (nature !== 'instance') return undefined;
    if (isProxy(value)) throw new Refused('foreign', 'a proxy');
    const prototype = Reflect.getPrototypeOf(value) as object;
    if (prototype === EventEmitter.prototype) {
      if (!meeting.emitters.has(value)) meeting.emitters.set(value, this.scene.nextId());
      return asTerm({ $: 'made', id: meeting.emitters.get(value) as number, path: [] });
    }
    if (this.isCallers(value)) return undefined;
    throw new Refused(mayBeTheProjects ? 'origin' : 'foreign', className(realm, prototype));
  }

  private functionToken(fn: object, meeting: Meeting): Term {
    const builtin = this.builtinName(fn);
    if (builtin) return asTerm({ $: 'builtin', name: builtin });
    if (isClass(fn)) throw new Refused('foreign', 'a class');
    const stub = this.scene.stubs.adopt(fn);
    meeting.stubs.push(stub);
    return asTerm({ $: 'stub', id: stub.id });
  }

  private builtinName(fn: object): string | undefined {
    const name = isProxy(fn) ? undefined : ownValue(fn, 'name');
    if (typeof name !== 'string' || !textOf(fn).endsWith(`${name}() { [native code] }`)) return undefined;
    const holder = BUILTIN_HOLDERS.find(
      (each) => typeof ownValue(each ? (OWN_GLOBALS[each] as object) : OWN_GLOBALS, name) === 'function',
    );
    return holder === undefined ? undefined : holder ? `${holder}.${name}` : name;
  }

  /** Whether the project's code made it, going by its class or by the functions that it holds. */
  private isOfProject(object: object): boolean {
    const { sites } = this.scene;
    const isSources = (fn: unknown): boolean => sites.roleOf(fn) === 'source';
    const prototypes = [...chainOf(object)].slice(1);
    return (
      prototypes.some((each) => isSources(ownValue(each, 'constructor'))) ||
      childrenOf(object, 8).some(([, child]) => isSources(child))
    );
  }

  /** Whether its classes are all the caller's own, as those of a test's doubles are. */
  private isCallers(object: object): boolean {
    const { realm, sites } = this.scene;
    if (Array.isArray(object) || nearestKind(realm, Reflect.getPrototypeOf(object))?.type !== 'Object') return false;
    const prototypes = [...chainOf(object)].slice(1).filter((each) => !realm.kindOf(each));
    const isCallersClass = (made: unknown): boolean => /^(caller|script)$/.test(`${sites.roleOf(made)}`);
    return (
      prototypes.some((each) => isCallersClass(ownValue(each, 'constructor'))) &&
      prototypes.every((each) => !Object.hasOwn(each, 'constructor') || isCallersClass(ownValue(each, 'constructor')))
    );
  }

  private shapeOf(value: object, copy: (holder: object, keys: string[]) => Fields): Value | undefined {
    const { realm } = this.scene;
    const nature = natureOf(realm, value);
    if (nature === 'data') return undefined;
    const own = Object.keys(value).filter((key) => nature !== 'error' || !/^(stack|name|message)$/.test(key));
    if (own.some((key) => Reflect.getOwnPropertyDescriptor(value, key)?.writable === undefined))
      throw new Refused('foreign', 'a getter');
    if (nature === 'members') return undefined;
    if (nature === 'instance') return { $: 'Object', props: copy(...flattened(realm, value)) };
    const type = nearestKind(realm, Reflect.getPrototypeOf(value))?.name as string;
    const [name, message] = ['name', 'message'].map((key) => inheritedData(realm, value, key));
    const said = {
      ...(typeof name === 'string' && name !== type && { name }),
      message: typeof message === 'string' ? message : '',
    };
    return {
      $: 'Error',
      ...(type !== 'Error' && { class: type }),
      value: said,
      ...(own.length > 0 && { props: copy(value, own) }),
    };
  }
}

/** An instance's fields and its classes' methods, in one plain object. */
function flattened(realm: Realm, instance: object): [object, string[]] {
  const flat: Record<string, unknown> = Object.create(null);
  for (const holder of [...chainOf(instance)].filter((each) => !realm.kindOf(each)).reverse()) {
    const keys = holder === instance ? Object.keys(holder) : Object.getOwnPropertyNames(holder);
    for (const key of keys)
      if (key !== 'constructor' && ownValue(holder, key) !== undefined) flat[key] = ownValue(holder, key);
  }
  return [flat, Object.keys(flat)];
}
