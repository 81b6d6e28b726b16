import { hasMethods } from '../../../values/boundary.js';
import { withoutComments, withSortedAttributes } from '../../../values/html.js';
import { asTagged, ERRORS, type Fields, type Tagged, type Value, widened } from '../../../values/value.js';

// The ways in which two values that differ may still be one thing.

type Declares = (name: string) => boolean;

/** Both sides in the tagged form, where both are objects. */
export function asObjects(before: Value | undefined, after: Value | undefined): [Tagged, Tagged] | undefined {
  if (typeof before !== 'object' || typeof after !== 'object' || !before || !after) return undefined;
  return [asTagged(before) ?? widened(before), asTagged(after) ?? widened(after)];
}

function typeOf(value: Value): string {
  if (typeof value !== 'object') return typeof value;
  if (value === null) return 'nothing';
  const tagged = asTagged(value);
  if (!tagged) return Array.isArray(value) ? 'Array' : 'Object';
  if (tagged.$ === 'undefined') return 'nothing';
  return tagged.$ === 'Error' ? tagged.$ : (tagged.class ?? tagged.$);
}

/** To have become `undefined` or `null` is no other type: it is how a lost value looks. */
export function isRetyped(before: Value | undefined, after: Value | undefined): boolean {
  if (before === undefined || after === undefined) return false;
  const [was, is] = [typeOf(before), typeOf(after)];
  return was === 'nothing' || (is !== 'nothing' && was !== is);
}

export function differsInComments(a: Tagged, b: Tagged): boolean {
  const bare = ({ value }: Tagged): string => withoutComments(withSortedAttributes(`${value}`));
  return a.$ === 'HTML' && b.$ === 'HTML' && bare(a) === bare(b);
}

export function arePatterns(a: Tagged, b: Tagged): boolean {
  return a.$ === 'RegExp' && b.$ === 'RegExp' && a.class === b.class;
}

/** Whether a factory's object of functions has become an instance of a class, or the other way round. */
export function isRecast(a: Tagged, b: Tagged, declares: Declares): boolean {
  if (a.$ !== 'Object' || b.$ !== 'Object') return false;
  if (a.class === undefined) return !!b.class && b.private !== true && hasMethods(a.props) && declares(b.class);
  return !!a.class && b.class === undefined && hasMethods(b.props) && !declares(a.class);
}

/** An error shows its class as its name, unless it has another. */
const showsClass = ({ $: type, class: name, value }: Tagged): boolean =>
  type === 'Error' && (ERRORS.includes(name ?? type) || (value as Fields).name === undefined);

function namesOf(a: Tagged, b: Tagged): unknown[] {
  if (a.$ === 'function') return [a.value, b.value];
  return a.value === b.value || typeof a.value === 'object' ? [a.class, b.class] : [];
}

/** Whether two functions, or two instances' classes, are one that was given another name. */
export function isRenaming(a: Tagged, b: Tagged, declares: Declares): boolean {
  if (a.$ !== b.$ || showsClass(a) || showsClass(b)) return false;
  const unbound = (name: unknown) => (typeof name === 'string' ? name.replace(/^(bound )+/, '') : undefined);
  const [before, after] = namesOf(a, b).map(unbound);
  if (before === undefined || after === undefined) return false;
  if (before === after || before === '') return true;
  return !declares(before) && (after === '' || declares(after));
}
