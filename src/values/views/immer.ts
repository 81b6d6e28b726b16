import type { Realm } from '../realm.js';
import type { View } from './view.js';

interface DraftState {
  base_: unknown;
  copy_: unknown;
}

/** A draft is a proxy whose target holds its state. For an array, the target is an array around that. */
function stateOf(target: object): DraftState | undefined {
  const state: unknown = Array.isArray(target) ? Object.getOwnPropertyDescriptor(target, 0)?.value : target;
  return Object(state) === state && Object.hasOwn(state as object, 'base_') ? (state as DraftState) : undefined;
}

export const isDraft = (realm: Realm, value: unknown): boolean =>
  realm.proxies.has(value as object) && !!stateOf(realm.unwrap(value as object));

/** A draft, as Redux Toolkit's reducers get one, is the data that it holds now. */
export const immer: View = (_, target) => ({ as: stateOf(target)?.copy_ ?? stateOf(target)?.base_ });
