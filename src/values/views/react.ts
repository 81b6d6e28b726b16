import { element, named, type View } from './view.js';

interface Wrapper {
  displayName?: string;
  name?: string;
  render?: Wrapper;
  type?: Wrapper;
}

const ELEMENTS = [Symbol.for('react.element'), Symbol.for('react.transitional.element')];

/** `memo` and `forwardRef` make objects around a component, and fragments and the like are symbols. */
function tagOf(type: unknown): unknown {
  if (typeof type === 'string' || typeof type === 'function') return type;
  if (typeof type === 'symbol') return /fragment|^v-/.test(`${type.description}`) ? '' : type.description;
  const { displayName, name, render, type: inner } = Object(type) as Wrapper;
  return render || inner ? tagOf(render ?? inner) : named(displayName ?? name ?? 'Context');
}

export const react: View = (realm, value) => {
  const { $$typeof, type, props, key, nativeEvent } = Object.getOwnPropertyDescriptors(value) as PropertyDescriptorMap;
  if (nativeEvent) return { as: nativeEvent.value };
  // Preact's elements have no mark, and no constructor either.
  if (!props?.value || !($$typeof ? ELEMENTS.includes($$typeof.value) : key && type)) return undefined;
  const own = Object.getOwnPropertyDescriptors(props.value);
  const shown = Object.fromEntries(Object.entries(own).map(([name, part]) => [name, part.value]));
  return element(realm, tagOf(type?.value), { ...shown, key: key?.value ?? undefined }, shown.children);
};
