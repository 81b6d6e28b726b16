import type { Realm } from '../realm.js';
import { functionName } from '../reflect.js';

/** How a value is recorded: as another value, or as a type of its own with this content. */
export type Seen =
  { as: unknown } | { type: 'JSX'; content: Record<string, unknown> } | { type: 'HTML' | 'HTTP'; content: string };

/** What one framework's values mean to its users. Gives `undefined` for any other value. It may run the framework's getters. */
export type View = (realm: Realm, value: object) => Seen | undefined;

/** An element as it would be written: text in one piece, and without the children that render nothing. */
export function element(realm: Realm, tag: unknown, given: object, children: unknown): Seen {
  const [props, flat] = [realm.object(), realm.array<unknown>()];
  for (const [key, { value }] of Object.entries(Object.getOwnPropertyDescriptors(given))) {
    // A handler that is written in place is named after its prop, which says nothing about it.
    const isInline = typeof value === 'function' && functionName(realm, value) === key;
    if (key !== 'children' && value !== undefined) props[key] = isInline ? named('') : value;
  }
  for (const child of [children].flat(Number.POSITIVE_INFINITY)) {
    const isText = typeof child === 'string' || typeof child === 'number';
    if (isText && typeof flat.at(-1) === 'string') flat[flat.length - 1] = `${flat.at(-1)}${child}`;
    else if (child != null && child !== '' && typeof child !== 'boolean')
      flat[flat.length] = isText ? `${child}` : child;
  }
  return { type: 'JSX', content: { tag, props, children: flat } };
}

/** A function that is only there to be recorded by its name. */
export const named = (name: string): unknown => Object.defineProperty(() => {}, 'name', { value: name });
