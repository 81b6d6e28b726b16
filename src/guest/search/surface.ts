// What a caller can do: with a file's exports, and with the objects and functions that they give.

import { getOrCreate } from '../../collections.js';
import { hasHooks } from '../../protocol/compiled.js';
import { type FileShapes, type Shape, type Signature, UNKNOWN } from '../../protocol/shapes.js';
import type { Site } from '../../recorder/frame.js';
import type { Key, Reference } from '../../steps/history.js';
import { natureOf } from '../../steps/sketch.js';
import { pathOf } from '../../values/function-path.js';
import { className, functionName } from '../../values/reflect.js';
import type { Module } from '../modules/module.js';
import type { Runtime } from '../runtime/runtime.js';
import { objectIn, refinedSignature } from './fitting.js';
import type { Offer } from './plan.js';

type Callable = (...args: unknown[]) => unknown;

const MOST_MEMBERS = 400;
const HIDDEN = /^(_.*|constructor|prototype|caller|arguments)$/;
const ITERATOR = /^(\w[\w ]* Iterator|Iterator Helper|Generator|AsyncGenerator)$/;
const NOTHING: Signature[] = [{ params: [], returns: UNKNOWN }];

const textOf = (fn: unknown): string => Function.prototype.toString.call(fn);
const isObject = (value: unknown): value is object => Object(value) === value;
/**
 * Adds a key to a reference's path. The common case avoids a spread, which would be most of the cost of a step on a
 * large class.
 */
const along = (reference: Reference, key: Key): Reference =>
  reference.$ === 'made' && reference.path.length === 0
    ? { $: 'made', id: reference.id, path: [key] }
    : { ...reference, path: [...reference.path, key] };
const fieldOf = (shape: Shape | undefined, key: string): Shape | undefined =>
  objectIn(shape)?.fields.find(({ name }) => name === key)?.shape;

export class Surface {
  /** By a function's text. Closures of one function share it. */
  private readonly sites = new Map<string, Site | undefined>();
  private readonly signatures = new Map<Site | undefined, Map<Shape | undefined, Signature[]>>();
  private readonly offersByPrototype = new WeakMap<object, Map<Shape | undefined, Offer[]>>();
  private readonly ofPrototypes = new WeakMap<object, [string, PropertyDescriptor][]>();

  constructor(
    private readonly shapes: FileShapes,
    private readonly runtime: () => Runtime,
  ) {}

  /** Each function once, under its shortest name. */
  exportsOf(module: Module, declared = this.shapes.declared): Offer[] {
    const [offers, seen] = [[] as Offer[], new Set<unknown>()];
    const names = [...new Set(module.names())].filter((name) => !HIDDEN.test(name) || name === '_');
    const whole = declared.find(({ name }) => name === 'default')?.shape;
    const roots = names.map((name) => ({
      value: module.read(name, false),
      target: { $: 'export', file: module.file, path: [name] } as Reference,
      shape: declared.find((each) => each.name === name)?.shape ?? (module.linkage ? undefined : fieldOf(whole, name)),
    }));
    // `module.exports = parse` with `parse.default = parse` or `parse.parse = parse` goes by its plainest name.
    roots.sort((a, b) => Number(b.target.path[0] === 'default') - Number(a.target.path[0] === 'default'));
    const usable = roots.filter(({ value }) => isObject(value) && !this.runtime().realm.proxies.has(value));
    for (const { value, target, shape } of usable) {
      if (typeof value !== 'function' || seen.size === seen.add(value).size) continue;
      offers.push(
        ...this.callOf(value, target, shape ?? (module.linkage || value !== roots[0]?.value ? undefined : whole)),
      );
    }
    for (const { value, target, shape } of usable)
      for (const [key, descriptor] of this.membersOf(value as object)) {
        const isNew = typeof descriptor.value === 'function' && seen.size < seen.add(descriptor.value).size;
        if (isNew && this.isPublic(shape, key))
          offers.push(...this.callOf(descriptor.value, along(target, key), fieldOf(shape, key)));
      }
    return offers;
  }

  /** `showsFields`: its plain fields may be read too, as those of a callback's `this`. */
  offersOf(value: unknown, target: Reference, shape: Shape | undefined, showsFields = false): Offer[] {
    const { realm } = this.runtime();
    if (!isObject(value) || realm.proxies.has(value) || value === realm.globalObject) return [];
    const nature = natureOf(realm, value);
    if (nature === 'data' || nature === 'error') return [];
    const drain: Offer = { op: 'drain', target, name: 'drain', signatures: NOTHING };
    const prototype = Object.getPrototypeOf(value);
    const kind = nature === 'instance' && prototype ? className(realm, prototype) : '';
    if (ITERATOR.test(kind)) {
      const next: Offer = { op: 'call', target: along(target, 'next'), name: 'next', signatures: NOTHING };
      return kind === 'AsyncGenerator' ? [next] : [drain, drain, drain, next];
    }
    const isFunction = typeof value === 'function';
    const own = this.offersAmong(this.ownMembers(value), shape);
    const inherited = prototype && !isFunction ? this.inheritedOffers(prototype, shape) : [];
    const members = [...own, ...inherited.filter(({ name }) => !Object.hasOwn(value, name))];
    const at = ({ op, name, signatures, site }: Offer): Offer => ({
      op,
      target: along(target, name),
      name,
      signatures,
      site,
    });
    const offers = [
      ...(isFunction ? this.callOf(value, target, shape) : []),
      ...members.filter(({ site }) => site).map(at),
    ];
    if (offers.length === 0) return [];
    if (Symbol.iterator in value) offers.push(drain);
    return showsFields ? [...offers, ...members.filter(({ site }) => !site).map(at)] : offers;
  }

  /** Nearly every step of some searches gives an instance, so its class is looked at only once. */
  private inheritedOffers(prototype: object, shape: Shape | undefined): Offer[] {
    const byShape = this.offersByPrototype.get(prototype) ?? new Map<Shape | undefined, Offer[]>();
    this.offersByPrototype.set(prototype, byShape);
    return getOrCreate(byShape, shape, () => this.offersAmong(this.inherited(prototype), shape));
  }

  /** Their targets are yet to be set, and the reading of a plain field has no site. */
  private offersAmong(members: [string, PropertyDescriptor][], shape: Shape | undefined): Offer[] {
    const offers: Offer[] = [];
    for (const [name, { value, get, set }] of members) {
      if (!this.isPublic(shape, name)) continue;
      const declared = fieldOf(shape, name);
      const read: Offer = { op: 'get', name, signatures: [{ params: [], returns: declared ?? UNKNOWN }] };
      if (typeof value === 'function') offers.push(...this.callOf(value, { $: 'made', id: 0, path: [name] }, declared));
      else if (!get || this.siteOf(get)) offers.push({ ...read, site: get && this.siteOf(get) });
      const site = set && this.siteOf(set);
      const taking = declared && [{ params: [{ name, shape: declared }], returns: UNKNOWN }];
      if (site) offers.push({ op: 'set', name, site, signatures: taking || this.signaturesOf(site, undefined) });
    }
    return offers.filter(({ site }) => !site?.info.isInternal);
  }

  private callOf(fn: object, target: Reference, shape: Shape | undefined): Offer[] {
    const { realm } = this.runtime();
    if (realm.proxies.has(fn)) return [];
    const [text, own] = [textOf(fn), this.siteOf(fn)];
    const methods = this.methodsOf(fn);
    const isClass = text.startsWith('class');
    const site = own ?? (isClass ? methods.map((each) => this.siteOf(each)).find(Boolean) : undefined);
    if (!site || site.info.directive === 'ignore' || own?.info.isInternal) return [];
    const declared = objectIn(shape)?.signatures;
    const looksMade =
      /^[A-Z]/.test(functionName(realm, fn)) &&
      text.startsWith('function') &&
      !/\bthis instanceof\b/.test(text) &&
      (methods.length > 0 || /\bthis\.\w+ =/.test(text));
    const constructs = isClass || looksMade || !!declared?.every((each) => each.constructs);
    const name = String(target.path.at(-1) ?? pathOf(site.info.fn).name);
    return [{ op: constructs ? 'new' : 'call', target, name, site, signatures: this.signaturesOf(own, shape) }];
  }

  private methodsOf(fn: object): object[] {
    const prototype = Object.getOwnPropertyDescriptor(fn, 'prototype')?.value;
    if (!isObject(prototype)) return [];
    return this.inherited(prototype).flatMap(([, { value, get }]) =>
      typeof (value ?? get) === 'function' ? (value ?? get) : [],
    );
  }

  private signaturesOf(site: Site | undefined, shape: Shape | undefined): Signature[] {
    const byShape = getOrCreate(this.signatures, site, () => new Map());
    return getOrCreate(byShape, shape, () => {
      const near = this.shapes.used.filter(({ file, line }) => file === site?.file && line === site.info.line);
      const name = site && pathOf(site.info.fn).name;
      const used = (near.find((each) => each.name === name) ?? near.find((each) => each.name === '') ?? near[0])
        ?.signature;
      return objectIn(shape)?.signatures?.map((each) => refinedSignature(each, used)) ?? (used ? [used] : NOTHING);
    });
  }

  /** Of a class with declared types, only the declared members are public. */
  private isPublic(shape: Shape | undefined, key: string): boolean {
    const declared = objectIn(shape);
    return !declared?.instanceOf || declared.fields.length === 0 || !!fieldOf(shape, key);
  }

  private membersOf(object: object): [string, PropertyDescriptor][] {
    const own = this.ownMembers(object);
    const prototype = Object.getPrototypeOf(object);
    if (!prototype || typeof object === 'function') return own;
    return [...own, ...this.inherited(prototype).filter(([key]) => !Object.hasOwn(object, key))];
  }

  private ownMembers(object: object): [string, PropertyDescriptor][] {
    const keys = Object.getOwnPropertyNames(object).filter((key) => !HIDDEN.test(key));
    return keys
      .slice(0, MOST_MEMBERS)
      .map((key) => [key, Object.getOwnPropertyDescriptor(object, key) as PropertyDescriptor]);
  }

  private inherited(prototype: object): [string, PropertyDescriptor][] {
    const { realm } = this.runtime();
    const known = this.ofPrototypes.get(prototype);
    if (known) return known;
    const members = realm.kindOf(prototype) || realm.proxies.has(prototype) ? [] : this.membersOf(prototype);
    this.ofPrototypes.set(prototype, members);
    return members;
  }

  private siteOf(fn: object): Site | undefined {
    const { recorder, realm } = this.runtime();
    if (realm.proxies.has(fn)) return undefined;
    const text = textOf(fn);
    return getOrCreate(this.sites, text, () => {
      if (!hasHooks(fn)) return undefined;
      return recorder.identify(
        text.startsWith('class') ? () => Reflect.construct(fn as Callable, []) : (fn as Callable),
      );
    });
  }
}
