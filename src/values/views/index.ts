import { CURRENT_FORMAT } from '../format.js';
import type { Realm } from '../realm.js';
import { className, inheritedData, nearestKind } from '../reflect.js';
import { dom } from './dom.js';
import { immer, isDraft } from './immer.js';
import { react } from './react.js';
import type { Seen, View } from './view.js';
import { vue } from './vue.js';

const http: View = (realm, value) => ({
  type: 'HTTP',
  content: String(nearestKind(realm, Object.getPrototypeOf(value))?.read?.(value, CURRENT_FORMAT)),
});

const byPrototype = new WeakMap<object, View | null>();

function viewOfClass(realm: Realm, prototype: object): View | null {
  const kind = nearestKind(realm, prototype);
  if (kind?.read) return kind.type === 'HTTP' ? http : null;
  const has = (method: string): boolean => typeof inheritedData(realm, prototype, method) === 'function';
  const isDom =
    has('compareDocumentPosition') ||
    has('composedPath') ||
    /^(NodeList|HTML\w*Collection)$/.test(className(realm, prototype));
  if (isDom) return dom;
  return has('isPersistent') || has('persist') ? react : null;
}

/** The view for a value, found without running any code. */
function viewFor(realm: Realm, value: object): View | null {
  if (Object.hasOwn(value, '__v_isRef') || Object.hasOwn(value, '__v_isVNode') || Object.hasOwn(value, '$onAction'))
    return vue;
  if (Object.hasOwn(value, '$$typeof') || Object.hasOwn(value, '__v')) return react;
  const prototype = Object.getPrototypeOf(value);
  if (!prototype || prototype === realm.objectPrototype || prototype === realm.arrayPrototype) return null;
  if (!byPrototype.has(prototype)) byPrototype.set(prototype, viewOfClass(realm, prototype));
  return byPrototype.get(prototype) ?? null;
}

/** A framework's value as its users think of it. */
export function seenAs(realm: Realm, value: object): Seen | undefined {
  const view = isDraft(realm, value) ? immer : viewFor(realm, realm.unwrap(value));
  try {
    return view ? realm.unrecorded(() => view(realm, view === dom ? value : realm.unwrap(value))) : undefined;
  } catch (error) {
    if (error instanceof RangeError) throw error;
    // It only looks like one, or can't be read yet.
    return undefined;
  }
}
