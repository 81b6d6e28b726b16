import type { Difference } from '../../../values/compare.js';
import { always, isOutside, pathsOf, type Rule, type Ruling, ruling } from './rule.js';

/** A direct call, an expression or a callback call that ran to a result. */
export interface OuterFacts {
  /** Where its result differs. */
  found?: Difference[];
  /** Where a callback's inputs differ. */
  given?: Difference[];
  /** Whether it is a reducer that leads to the state that it led to. */
  keepsNextState?: boolean;
  /** Whether it is a callback call beyond the saved number of them. */
  isExtra?: boolean;
  /** Whether a module variable that it wrote is still there, and is now left as it was. */
  stoppedWriting?: boolean;
  /** Whether it is the first callback call to have changed places with one that gives nothing back. */
  crossedCommand?: boolean;
}

const allOf = ({ given = [], found = [] }: OuterFacts): Difference[] => [...given, ...found];

export const OUTER_RULES: readonly Rule<OuterFacts>[] = [
  {
    name: 'extra-callback',
    says: 'A callback is called more often than it was.',
    status: 'regressed',
    applies: ({ isExtra }) => !!isExtra,
    details: () => ({ change: 'extra' }),
  },
  {
    name: 'callback-arguments',
    says: 'A callback is given other arguments, or another `this` where it uses one.',
    status: 'regressed',
    applies: ({ given = [] }) => given.some(isOutside),
    details: () => ({ change: 'arguments' }),
  },
  {
    name: 'reducer-style',
    says: 'A reducer returns the state that it used to write into its Immer draft, or the reverse.',
    status: 'inside',
    applies: ({ keepsNextState, found = [] }) => !!keepsNextState && found.length > 0,
    details: ({ found = [] }) => ({ inside: pathsOf(found) }),
  },
  {
    name: 'differs-outside',
    says: 'A difference in its result is a regression. The verdict carries the rule of the first such difference.',
    status: 'regressed',
    applies: ({ found = [] }) => found.some(isOutside),
    speaksFor: ({ found = [] }) => found.find(isOutside),
  },
  {
    name: 'stopped-writing',
    says: 'The call no longer writes a module variable that is still there.',
    status: 'regressed',
    applies: ({ stoppedWriting }) => !!stoppedWriting,
  },
  {
    name: 'callback-order',
    says: 'A callback call has changed places with one that gives nothing back.',
    status: 'regressed',
    applies: ({ crossedCommand }) => !!crossedCommand,
    details: () => ({ change: 'order' }),
  },
  {
    name: 'differs-inside',
    says: 'Every difference is inside. The verdict carries the rule of the first.',
    status: 'inside',
    applies: (facts) => allOf(facts).length > 0,
    details: (facts) => ({ inside: pathsOf(allOf(facts)) }),
    speaksFor: (facts) => allOf(facts)[0],
  },
  { name: 'same', says: 'The call gives its saved result.', status: 'same', applies: always },
];

export const SAME: Ruling = ruling(OUTER_RULES, {});
