import type { Realm } from '../realm.js';
import { inheritedData } from '../reflect.js';
import { element, named, type View } from './view.js';

interface VueValue {
  __v_isVNode?: true;
  /** These two are a Pinia store's. */
  $id?: string;
  $state?: object;
  type: unknown;
  props: object | null;
  children: unknown;
  _rawValue?: unknown;
  value: unknown;
}

export const vue: View = (realm, value) => {
  const given = value as VueValue;
  if (given.$id) return { as: given.$state };
  // Reading a plain ref's `value` would make the running effect depend on it.
  if (!given.__v_isVNode) return { as: '_rawValue' in given ? given._rawValue : given.value };
  const { type, props, children } = given;
  if (typeof type === 'symbol' && typeof children === 'string')
    return { as: type.description === 'v-txt' ? children : null };
  const { name, __name } = Object(type);
  const tag = typeof type === 'string' ? type : typeof type === 'symbol' ? '' : named(name ?? __name ?? '');
  return element(realm, tag, props ?? {}, children);
};

/** A reactive object is a proxy whose target is all its content. */
export function isReactiveHandler(realm: Realm, handler: object | undefined): boolean {
  const get = handler && inheritedData(realm, handler, 'get');
  return typeof get === 'function' && Function.prototype.toString.call(get).includes('__v_isReactive');
}
