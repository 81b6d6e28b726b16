import type { Departure } from '../../../resources/exchange.js';
import { always, type Rule } from './rule.js';

const rule = (name: string, says: string, applies: Rule<Departure>['applies']): Rule<Departure> => ({
  name,
  says,
  status: 'regressed',
  applies,
  details: (departure) => ({ departure }),
});

/** A recorded call whose dealings with a database, a server or the disk are not the saved ones. */
export const OUTSIDE_RULES: readonly Rule<Departure>[] = [
  rule(
    'write-changed',
    'A statement or command that changes data, a POST, or the final content of a file is another than it was.',
    ({ kind }) => kind === 'changed',
  ),
  rule('write-added', 'The call sends a write that it did not send.', ({ kind }) => kind === 'added'),
  rule(
    'write-lost',
    'The call no longer sends a write, or a setting of its connection.',
    ({ kind }) => kind === 'lost',
  ),
  rule('write-order', 'Two writes have changed places.', ({ kind }) => kind === 'order'),
  rule(
    'read-crossed-write',
    'A read has changed places with a write. Between two writes, reads may be reordered, repeated or dropped.',
    ({ kind }) => kind === 'crossed',
  ),
  rule(
    'no-saved-answer',
    'The call asks something that has no saved answer. It is never passed on, nor guessed.',
    always,
  ),
];
