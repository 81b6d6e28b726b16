import library from 'assert/';
import type { Fn } from './current.js';
import { completed } from './stubs.js';

// The library is Node's module of some years ago. This adds what Node has changed since.
const assert = library as Record<'equal' | 'notEqual' | 'throws' | 'rejects', Fn> & {
  strict: object;
  AssertionError: new (options: object) => Error;
};
const { equal, notEqual, throws, rejects } = assert;

/** NaN is loosely equal to itself now. */
const withNaN =
  (compare: Fn, strictly: string): Fn =>
  (...args) =>
    (Number.isNaN(args[0]) && Number.isNaN(args[1]) ? (Reflect.get(assert, strictly) as Fn) : compare)(...args);

/** The library throws an unexpected error again, where Node fails the assertion. */
function failFor(actual: unknown, expected: unknown, operator: string): never {
  if (actual instanceof assert.AssertionError || (actual as { code?: string })?.code?.startsWith?.('ERR_INVALID_'))
    throw actual;
  throw new assert.AssertionError({
    actual,
    expected,
    operator,
    message: 'The error is not the one that was expected',
  });
}

const errorChecks = {
  throws(...args: unknown[]): void {
    try {
      throws(...args);
    } catch (error) {
      failFor(error, args[1], 'throws');
    }
  },
  rejects: (...args: unknown[]) =>
    (rejects(...args) as Promise<void>).catch((error) => failFor(error, args[1], 'rejects')),
};
Object.assign(assert.strict, errorChecks);
Object.assign(assert, errorChecks, {
  equal: withNaN(equal, 'strictEqual'),
  notEqual: withNaN(notEqual, 'notStrictEqual'),
});

export default completed('assert', assert);
