import type { Realm } from './realm.js';

// Which of an instance's fields are private. The compiler leaves marks in the project's own functions and classes, and
// `toString` of this scope still shows them.

/** Ends each piece of code that the compiler adds. */
export const ADDED_END = '/*\u0002*/';
/** Opens a comment at the start of each of the project's classes, which lists the fields that TypeScript hides. */
export const CLASS_MARK = '/*\u0003';

const known = new WeakMap<object, true | string[]>();

function declaredBy(realm: Realm, prototype: object): 'package' | string[] {
  const made: unknown = Object.getOwnPropertyDescriptor(prototype, 'constructor')?.value;
  if (typeof made !== 'function') return [];
  const text = Function.prototype.toString.call(realm.unwrap(made));
  const start = text.indexOf(CLASS_MARK);
  // A package's code has added pieces too, but never the recorder's.
  if (!text.startsWith('class')) return text.includes(ADDED_END) && text.includes('.enter(') ? [] : 'package';
  if (start === -1) return 'package';
  return text.slice(start + CLASS_MARK.length, text.indexOf('*/', start)).split(',');
}

/** The fields that a class and its bases declare `private` or `protected`; `true` for a package's class. */
export function privateFields(realm: Realm, prototype: object): true | string[] {
  let fields = known.get(prototype);
  if (fields) return fields;
  const chain: ('package' | string[])[] = [];
  for (let at = realm.unwrap(prototype); !realm.kindOf(at); ) {
    chain.push(declaredBy(realm, at));
    const base = Object.getPrototypeOf(at);
    if (!base) break;
    at = realm.unwrap(base);
  }
  fields = chain[0] === 'package' || chain.flatMap((each) => (each === 'package' ? [] : each));
  known.set(prototype, fields);
  return fields;
}
