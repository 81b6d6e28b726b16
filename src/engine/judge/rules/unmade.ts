import type { Problem } from '../../../problem.js';
import type { CallKind } from '../../../values/call.js';
import { always, type Rule } from './rule.js';

/** A call that has no result now. */
export interface UnmadeFacts {
  kind: CallKind;
  /** What went wrong in the call itself, in its file, or with its record. */
  fault?: Problem;
  /** Whether an instance among its stored inputs no longer fits its class. */
  isOutdated?: boolean;
  /** Whether its function is no longer in its file. */
  isGone?: boolean;
  /** Whether it was a constructor's call, and its case ran without a hitch. */
  stillConstructs?: boolean;
  /** The problem of a file that doesn't parse, and that may hold its function. */
  hidingPlace?: Problem;
  /** What kept its case from running whole. */
  obstacle?: Problem;
}

export const UNMADE_RULES: readonly Rule<UnmadeFacts>[] = [
  {
    name: 'could-not-run',
    says: 'The call met a limit or a blocked effect, its file does not load, or its case is not in calls.jin.',
    status: 'problem',
    applies: ({ fault }) => !!fault,
    details: ({ fault }) => ({ problem: fault }),
  },
  {
    name: 'outdated-instance',
    says: 'A stored instance no longer fits its class, so the call says nothing about the code as it is now.',
    status: 'retired',
    applies: ({ isOutdated }) => !!isOutdated,
    details: () => ({ outdated: true }),
  },
  {
    name: 'implicit-constructor',
    says: 'A class has lost its written constructor, and `new` still works.',
    status: 'retired',
    applies: ({ isGone, stillConstructs }) => !!isGone && !!stillConstructs,
  },
  {
    name: 'may-have-moved',
    says: 'The function is gone, and may have moved to a file that does not parse.',
    status: 'problem',
    applies: ({ hidingPlace }) => !!hidingPlace,
    details: ({ hidingPlace }) => ({ problem: hidingPlace, gone: true }),
  },
  {
    name: 'inner-gone',
    says: 'The function of an inner call is gone.',
    status: 'retired',
    applies: ({ isGone, kind }) => !!isGone && kind === 'inner',
    details: () => ({ gone: true }),
  },
  {
    name: 'function-gone',
    says: 'The function of a direct call is gone.',
    status: 'missing',
    applies: ({ isGone }) => !!isGone,
    details: () => ({ gone: true }),
  },
  {
    name: 'cut-short',
    says: 'Its case did not run whole, so the call is not known to be gone.',
    status: 'problem',
    applies: ({ obstacle }) => !!obstacle,
    details: ({ obstacle }) => ({ problem: obstacle }),
  },
  {
    name: 'inner-not-made',
    says: 'An inner call no longer happens.',
    status: 'retired',
    applies: ({ kind }) => kind === 'inner',
  },
  {
    name: 'not-made',
    says: 'A direct call or a callback call no longer happens, or its function is no longer exported as it was.',
    status: 'missing',
    applies: always,
  },
];
