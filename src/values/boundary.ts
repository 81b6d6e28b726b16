import { asTagged, ERRORS, type Fields, type Tagged, type Value } from './value.js';

// Where a value's outside ends. A difference outside is a regression, and one inside is what a refactor makes.

export interface Boundary {
  /** `receiver`: the value is a call's `this`. `private`: all of it is private state. */
  root?: 'receiver' | 'private';
  /** Whether the project has a function or a class of this name now. */
  declares(name: string): boolean;
  /** The kind of member that a class of the project has under this name now. */
  memberOf(className: string, key: string): 'getter' | 'method' | undefined;
}

/** An object that a method is called on is an instance in all but name, unless it is mere data. */
export function isInstance({ class: name, props = {} }: Tagged, isReceiver: boolean): boolean {
  if (typeof name === 'string') return true;
  return isReceiver && hasMethods(props);
}

const hasMethods = (props: Fields = {}): boolean =>
  Object.values(props).some((value) => asTagged(value)?.$ === 'function');

/** Whether a factory's object of functions has become an instance of a class, or the other way round. */
export function isRecast(a: Tagged, b: Tagged, { declares }: Pick<Boundary, 'declares'>): boolean {
  if (a.$ !== 'Object' || b.$ !== 'Object') return false;
  if (a.class === undefined) return !!b.class && b.private !== true && hasMethods(a.props) && declares(b.class);
  return !!a.class && b.class === undefined && hasMethods(b.props) && !declares(a.class);
}

export function isPrivateKey(object: Tagged, key: string): boolean {
  return key.startsWith('_') || key.endsWith('_') || (Array.isArray(object.private) && object.private.includes(key));
}

function typeOf(value: Value): string {
  if (typeof value !== 'object') return typeof value;
  if (value === null) return 'nothing';
  const tagged = asTagged(value);
  if (!tagged) return Array.isArray(value) ? 'Array' : 'Object';
  if (tagged.$ === 'undefined') return 'nothing';
  return tagged.$ === 'Error' ? tagged.$ : (tagged.class ?? tagged.$);
}

/** Private state may gain or lose a part, or change a part's type. It may not change a value or a length, or empty a part. */
export function isInsideChange(before: Value | undefined, after: Value | undefined, inList: boolean): boolean {
  if (before === undefined || after === undefined) return !inList;
  const [was, is] = [typeOf(before), typeOf(after)];
  return was === 'nothing' || (is !== 'nothing' && was !== is);
}

/** An error shows its class as its name, unless it has another. */
const showsClass = ({ $: type, class: name, value }: Tagged): boolean =>
  type === 'Error' && (ERRORS.includes(name ?? type) || (value as Fields).name === undefined);

/** Whether two functions, or two instances' classes, are one that was given another name. */
export function isRenaming(a: Tagged, b: Tagged, { declares }: Pick<Boundary, 'declares'>): boolean {
  if (a.$ !== b.$ || showsClass(a) || showsClass(b)) return false;
  const names =
    a.$ === 'function'
      ? [a.value, b.value]
      : a.value === b.value || typeof a.value === 'object'
        ? [a.class, b.class]
        : [];
  const [before, after] = names.map((name) => (typeof name === 'string' ? name.replace(/^(bound )+/, '') : undefined));
  if (before === undefined || after === undefined) return false;
  if (before === after || before === '') return true;
  return !declares(before) && (after === '' || declares(after));
}
