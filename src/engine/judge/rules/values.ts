import type { Change, ChangeRule } from '../../../values/boundary.js';
import { asTagged, type Tagged } from '../../../values/value.js';
import { arePatterns, asObjects, differsInComments, isRecast, isRenaming, isRetyped } from './likeness.js';
import { always, type Rule } from './rule.js';

/** What the project's source has in it now. */
export interface Declarations {
  /** Whether it has a function or a class of this name. */
  declares(name: string): boolean;
  /** The kind of member that one of its classes has under this name. */
  memberOf(className: string, key: string): 'getter' | 'method' | undefined;
}

/** One place where a call differs from its record. */
export interface ValueFacts extends Change, Declarations {
  /** Whether the saved call returned, or resolved to, `undefined`. */
  gaveNothingBack: boolean;
}

function areObjectsThat(test: (a: Tagged, b: Tagged, declares: Declarations['declares']) => boolean) {
  return ({ before, after, declares }: ValueFacts): boolean => {
    const objects = asObjects(before, after);
    return !!objects && test(...objects, declares);
  };
}

/** A getter is never run and a method is no field, so a field that has become either can't be compared. */
function isComputedNow({ field, before, after, memberOf }: ValueFacts): boolean {
  if (after !== undefined || !field?.now.class) return false;
  const member = memberOf(field.now.class, field.key);
  return member === 'getter' || (member === 'method' && asTagged(before)?.$ === 'function');
}

export const VALUE_RULES: readonly (Rule<ValueFacts> & ChangeRule)[] = [
  {
    name: 'other-ending',
    says: 'The call ends in another way, such as a throw for a return.',
    status: 'regressed',
    applies: ({ part }) => part === 'ending',
  },
  {
    name: 'printed-result',
    says: 'A call that gives nothing back prints other text than it did.',
    status: 'regressed',
    applies: ({ part, before, gaveNothingBack }) => part === 'prints' && before !== undefined && gaveNothingBack,
  },
  {
    name: 'debug-print',
    says: 'The call prints other text, but it has a result of its own, or printed nothing when it was saved.',
    status: 'inside',
    applies: ({ part }) => part === 'prints',
  },
  {
    name: 'markup-comment',
    says: 'HTML differs only in its comments, with which frameworks mark places in their templates.',
    status: 'inside',
    applies: areObjectsThat(differsInComments),
  },
  {
    name: 'private-pattern',
    says: 'A private regular expression differs. It is code, and what it does shows in the results.',
    status: 'inside',
    applies: (facts) => !!facts.isPrivate && areObjectsThat(arePatterns)(facts),
  },
  {
    name: 'recast',
    says: "An object of functions has become an instance of the project's class, or the reverse with that class gone.",
    status: 'inside',
    applies: areObjectsThat(isRecast),
    looksWithin: true,
  },
  {
    name: 'renamed',
    says: 'A function or a class in a value has another name, and the old name is gone from the project.',
    status: 'inside',
    applies: areObjectsThat(isRenaming),
    looksWithin: true,
  },
  {
    name: 'field-now-computed',
    says: 'A field has become a getter of its class, or a function in a field has become a method.',
    status: 'inside',
    applies: isComputedNow,
  },
  {
    name: 'undefined-field-gone',
    says: 'A field of an instance that was `undefined` is gone, and so reads the same.',
    status: 'inside',
    applies: ({ field, before, after }) =>
      !!field?.isInstance && after === undefined && asTagged(before)?.$ === 'undefined',
  },
  {
    name: 'private-type',
    says: 'A part of private state is of another type, or was `undefined` or `null`.',
    status: 'inside',
    applies: ({ isPrivate, before, after }) => !!isPrivate && isRetyped(before, after),
  },
  {
    name: 'exit-code',
    says: 'The call leaves another `process.exitCode`.',
    status: 'regressed',
    applies: ({ part }) => part === 'exitCode',
  },
  {
    name: 'private-shape',
    says: 'A part of private state, other than an item of a list, is added, gone or renamed.',
    status: 'inside',
    applies: ({ isPrivate, isItem, before, after }) =>
      !!isPrivate && !isItem && (before === undefined || after === undefined),
  },
  {
    name: 'private-value',
    says: 'A part of private state has another value or length, or has become `undefined` or `null`.',
    status: 'regressed',
    applies: ({ isPrivate }) => !!isPrivate,
  },
  {
    name: 'new-member',
    says: 'An object that holds functions, as a factory returns it, has a new member. Among arguments, only a new function passes.',
    status: 'inside',
    applies: ({ field, before, after }) =>
      !!field?.holdsFunctions && before === undefined && (field.isInstance || asTagged(after)?.$ === 'function'),
  },
  {
    name: 'new-field',
    says: 'An instance has a new public field. An error is data that its catcher reads, and may not gain one.',
    status: 'inside',
    applies: ({ field, before }) => !!field?.isInstance && field.now.$ !== 'Error' && before === undefined,
  },
  {
    name: 'this-differs',
    says: 'The call leaves `this` in another state.',
    status: 'regressed',
    applies: ({ part }) => part === 'this',
  },
  {
    name: 'arguments-differ',
    says: 'The call leaves its arguments in another state.',
    status: 'regressed',
    applies: ({ part }) => part === 'args',
  },
  {
    name: 'result-differs',
    says: 'The call returns, throws, resolves to or yields another value.',
    status: 'regressed',
    applies: always,
  },
];
