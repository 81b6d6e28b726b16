// What `node:dns` has in a recorded case.

import { lookupQuestion } from '../../resources/host-names.js';
import { unpackError } from '../../resources/packing.js';
import { askTape, expectFunction, PROMISIFIED, soon } from './current.js';

interface Address {
  address: string;
  family: number;
}

interface Answer {
  found?: Address | Address[];
  error?: object;
}

const LOOPBACK: Address = { address: '127.0.0.1', family: 4 };

/** A server looks up `localhost` as it starts, which must work in a case that has no answer for it. */
function answerTo(host: unknown, options: unknown): Answer {
  if (host === 'localhost') return { found: Object(options).all ? [{ ...LOOPBACK }] : { ...LOOPBACK } };
  return askTape(lookupQuestion(host, options));
}

async function promised(host: unknown, options?: unknown): Promise<Answer['found']> {
  const { found, error } = answerTo(host, options);
  await new Promise<void>(soon);
  if (error) throw unpackError(error);
  return found;
}

function lookup(host: unknown, ...rest: unknown[]): void {
  const done = rest.pop();
  expectFunction(done);
  const { found, error } = answerTo(host, rest[0]);
  const results = Array.isArray(found) ? [found] : [found?.address, found?.family];
  soon(() => (error ? done(unpackError(error)) : done(null, ...results)));
}
Object.defineProperty(lookup, PROMISIFIED, { value: promised });

export const dns = { lookup, promises: { lookup: promised } };
