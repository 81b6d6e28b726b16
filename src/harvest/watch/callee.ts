// From a function that has been entered to the expression by which its caller got there.

import type { Reference, Step } from '../../steps/history.js';
import { seenBy } from '../../steps/history.js';
import {
  chainOf,
  isGlobalObject,
  isObject,
  isPrivateName,
  isProxy,
  memberWith,
  ownValue,
  writtenKey,
} from './inspect.js';
import type { Site, Sites } from './sites.js';
import { type Meeting, Refused, type Terms } from './terms.js';

/** A call as its hook sees it. `identity` is the function itself, or the object that holds it. */
export interface Entry {
  site: Site;
  self: unknown;
  args: ArrayLike<unknown>;
  newTarget: unknown;
  identity: unknown;
}

export interface Callee extends Pick<Step, 'op'> {
  target: Reference;
  receiver?: object;
  /** Present where `this` has to be passed. */
  self?: { value: unknown };
  /** The caller's own classes, between the object's and the project's. */
  subclasses?: object[];
}

/** The arguments that a function can see. An arrow can't tell a trailing `undefined` from none. */
export function visibleArguments({ site: { params, isArrow }, args: given }: Entry, sees = seenBy(params)): unknown[] {
  const args = Array.from({ length: Math.min(given.length, sees) }, (_, i) => given[i]);
  if (isArrow && args.length <= params.length) while (args.length > 0 && args.at(-1) === undefined) args.pop();
  return args;
}

const withKey = (holder: Reference, key: Reference['path'][number]): Reference => ({
  ...holder,
  path: [...holder.path, key],
});

/** The function that has been entered, as far as that can be told. */
export function functionOf(sites: Sites, { site, self, identity }: Entry): object | undefined {
  if (sites.of(identity) === site) return identity as object;
  const holder = [identity, self].find((each) => isObject(each) && memberWith(sites, each, site));
  return holder ? memberWith(sites, holder as object, site)?.fn : site.latest;
}

function construction(terms: Terms, made: object, meeting: Meeting): Callee | undefined {
  const subclasses: object[] = [];
  for (const type of chainOf(made)) {
    const target = typeof type === 'function' && terms.referenceTo(type, meeting, subclasses.length === 0);
    if (target) return { op: 'new', target, subclasses };
    if (isObject(ownValue(type, 'prototype'))) subclasses.push(ownValue(type, 'prototype') as object);
  }
  return undefined;
}

/** An older subclass calls its base as `Base.call(this)`. */
function inheritedConstruction(terms: Terms, fn: object, self: unknown, meeting: Meeting): Callee | undefined {
  const prototypes = isObject(self) && !isProxy(fn) ? [...chainOf(self)].slice(1) : [];
  const at = prototypes.indexOf(ownValue(fn, 'prototype') as object);
  const target =
    at !== -1 && !terms.referenceTo(self as object, meeting, false) && terms.referenceTo(fn, meeting, false);
  return target ? { op: 'new', target, subclasses: prototypes.slice(0, at) } : undefined;
}

/**
 * `undefined` for a function that no caller can reach, which the project's own timer or promise has called.
 * `isCalledByCaller` tells whether the caller's code is known to be running. Throws a Refused.
 */
export function calleeOf(
  sites: Sites,
  terms: Terms,
  entry: Entry,
  meeting: Meeting,
  isCalledByCaller: boolean,
): Callee | undefined {
  const { site, self, newTarget, identity } = entry;
  const fn = functionOf(sites, entry);
  if (isObject(newTarget))
    return construction(terms, newTarget, meeting) ?? (fn && inheritedConstruction(terms, fn, self, meeting));
  const receiver = [self, identity].find((each) => isObject(each) && each !== fn && memberWith(sites, each, site)) as
    | object
    | undefined;
  const member = receiver && memberWith(sites, receiver, site);
  const key = member && !member.isShadowed ? writtenKey(member.key) : undefined;
  const isNamedExport =
    member?.op === 'call' && !site.usesThis && terms.isExported(member.fn) && terms.isExported(receiver as object);
  const holder =
    receiver && key !== undefined && !isNamedExport && terms.referenceTo(receiver, meeting, isCalledByCaller);
  // After `onClose = this.emitter.addListener`, the function is both `x.onClose` and `x.emitter.addListener`. The
  // caller most likely used the short path, and the long one may be private.
  const own =
    holder && site.isArrow && holder.path.length > 0 && member && terms.referenceTo(member.fn, meeting, false);
  const hasShorterWay = !!own && own.$ === 'made' && own.path.length <= holder.path.length;
  if (holder && member && key !== undefined) {
    // Without the caller's code running, this is probably no step: a timer or an emitter may be calling a bound method,
    // or Node a method such as `_transform`.
    const isOwnDoing = !isCalledByCaller && (holder.$ === 'made' || isPrivateName(key));
    return isOwnDoing ? undefined : { op: member.op, target: hasShorterWay ? own : withKey(holder, key), receiver };
  }
  const made = fn && inheritedConstruction(terms, fn, self, meeting);
  const target =
    !made && fn && member?.op !== 'get' && member?.op !== 'set' && terms.referenceTo(fn, meeting, isCalledByCaller);
  if (made || !target) {
    if (!made && member && isCalledByCaller) throw new Refused('origin');
    return made;
  }
  const passesThis = site.usesThis && self != null && !isGlobalObject(self) && !terms.isNamespace(self);
  if (passesThis && !isCalledByCaller) return undefined;
  return { op: 'call', target, ...(passesThis && { self: { value: self } }) };
}
