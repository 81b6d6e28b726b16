import { always, type Rule } from './rule.js';

/** A probe's call that contradicts no saved one. */
export interface ProbeFacts {
  isSaved: boolean;
}

export const PROBE_RULES: readonly Rule<ProbeFacts>[] = [
  {
    name: 'already-saved',
    says: 'A call with these inputs and this result is saved.',
    status: 'same',
    applies: ({ isSaved }) => isSaved,
  },
  {
    name: 'new-call',
    says: 'No call with these inputs is saved, or the probe has set up some state that the saved one lacks.',
    status: 'new',
    applies: always,
  },
];
