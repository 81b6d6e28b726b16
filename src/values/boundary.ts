import { asTagged, type Fields, type Tagged, type Value } from './value.js';

// What a comparison knows of the place where two values differ. The judge's rules say what that difference means.

/** The part of a call that a value belongs to. `ending` stands for the kind of its outcome, such as a throw. */
export type Part = 'ending' | 'outcome' | 'this' | 'args' | 'prints' | 'variable' | 'exitCode';

/** An object whose fields are compared, as it is now. */
export interface Holder {
  now: Tagged;
  isInstance: boolean;
  /** Whether it had no class and held functions, as what a factory returns does. */
  holdsFunctions: boolean;
}

/** One difference, as facts. A side is absent where that value has nothing at the path. */
export interface Change {
  part: Part;
  before: Value | undefined;
  after: Value | undefined;
  /** Whether it lies in private state. */
  isPrivate?: boolean;
  /** Whether it is a whole item of a list. */
  isItem?: boolean;
  /** Set where it is a whole field of an object. */
  field?: Holder & { key: string };
}

/** What the comparison needs of the rule that a change falls under. */
export interface ChangeRule {
  name: string;
  says: string;
  status: 'regressed' | 'inside';
  /** Set where the two sides are one thing in another guise, so that their contents are compared too. */
  looksWithin?: true;
}

export interface Boundary {
  /** Whether all that is compared is private state. */
  isPrivate: boolean;
  ruleFor(change: Change): ChangeRule;
}

export const hasMethods = (props: Fields = {}): boolean =>
  Object.values(props).some((value) => asTagged(value)?.$ === 'function');

export function holdsFunctions({ $: type, class: name, props }: Tagged): boolean {
  return typeof name !== 'string' && (type === 'Object' || type === 'function') && hasMethods(props);
}

export function isPrivateKey(object: Tagged, key: string): boolean {
  return key.startsWith('_') || key.endsWith('_') || (Array.isArray(object.private) && object.private.includes(key));
}
