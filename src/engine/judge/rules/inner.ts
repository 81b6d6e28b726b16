import type { Problem } from '../../../problem.js';
import type { Difference } from '../../../values/compare.js';
import { always, type Details, isOutside, pathsOf, type Rule } from './rule.js';

/** An inner call that gave another result for its saved inputs, or that couldn't be made alone. */
export interface InnerFacts {
  /** Where its result differs, with all of it taken as private state. */
  found?: Difference[];
  /** Whether the same change would fail a direct call. */
  wouldFailIfDirect?: boolean;
  /** Whether it is a reducer that leads to the state that it led to. */
  keepsNextState?: boolean;
  givesMarkup?: boolean;
  isExported?: boolean;
  callerFails?: boolean;
  callerShowsNothing?: boolean;
  /** Whether it depends on more than its inputs show: it is `#private`, or the same inputs had several results. */
  hasHiddenInputs?: boolean;
  /**
   * Set where no direct call was seen to make it. `recorded`: its callers were never saved. `unsure`: a direct call
   * stopped early. `unreached`: they all ran to their ends.
   */
  unseen?: 'recorded' | 'unsure' | 'unreached';
  /** Why it couldn't be made alone. */
  fault?: Problem;
}

/** Whether more has changed than the shape of its result. */
const hasOtherValue = ({ found = [] }: InnerFacts): boolean => found.some(isOutside);

const paths = ({ found = [] }: InnerFacts): Details => ({ inside: pathsOf(found) });

export const INNER_RULES: readonly Rule<InnerFacts>[] = [
  {
    name: 'inner-unreached',
    says: 'The call differs or fails when it is made alone, and no direct call makes it any longer.',
    status: 'retired',
    applies: ({ unseen }) => unseen === 'unreached',
  },
  {
    name: 'inner-could-not-run',
    says: 'The call fails when it is made alone, and its callers may still make it.',
    status: 'problem',
    applies: ({ fault }) => !!fault,
    details: ({ fault }) => ({ problem: fault }),
  },
  {
    name: 'inner-unconfirmed',
    says: 'The call differs when it is made alone, and a direct call that may make it could not be run.',
    status: 'regressed',
    applies: ({ unseen }) => unseen === 'unsure',
  },
  {
    name: 'inner-same',
    says: 'Under its callers, the call gives its saved result.',
    status: 'same',
    applies: ({ found = [] }) => found.length === 0,
  },
  {
    name: 'inner-reducer-style',
    says: 'A reducer returns the state that it used to write into its Immer draft, or the reverse.',
    status: 'inside',
    applies: ({ keepsNextState }) => !!keepsNextState,
    details: paths,
  },
  {
    name: 'hidden-inputs',
    says: 'The call depends on more than its inputs show, and its direct call passes. So this one is another call.',
    status: 'retired',
    applies: ({ hasHiddenInputs, callerFails }) => !!hasHiddenInputs && !callerFails,
  },
  {
    name: 'inner-cause',
    says: 'Its direct call fails too, and this call differs in a way that would fail a direct call.',
    status: 'regressed',
    // What would pass as a refactor in a direct call explains no failure, and would send the user to the wrong file.
    applies: ({ callerFails, wouldFailIfDirect }) => !!callerFails && !!wouldFailIfDirect,
  },
  {
    name: 'inner-markup',
    says: 'A component gives other elements. Markup may move between components, so only the whole page can tell.',
    status: 'inside',
    applies: ({ givesMarkup }) => !!givesMarkup,
    details: paths,
  },
  {
    name: 'inner-exported',
    says: 'An exported function gives another value for the same inputs.',
    status: 'regressed',
    applies: (facts) => !!facts.isExported && hasOtherValue(facts),
  },
  {
    name: 'inner-recorded',
    says: 'A recorded function gives another value for the same inputs, and no saved caller speaks for it.',
    status: 'regressed',
    applies: (facts) => facts.unseen === 'recorded' && hasOtherValue(facts),
  },
  {
    name: 'inner-only-evidence',
    says: 'The call gives another value for the same inputs, and its direct call shows nothing else.',
    status: 'regressed',
    applies: (facts) => !!facts.callerShowsNothing && hasOtherValue(facts),
  },
  {
    name: 'inner-changed',
    says: 'An inner call gives another result, which is only the way to the result of its direct call.',
    status: 'inside',
    applies: always,
    details: paths,
  },
];
