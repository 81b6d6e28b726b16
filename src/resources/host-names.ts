// `dns.lookup`, with which a service checks an address before it stores or fetches it.

import type { Question } from './exchange.js';
import type { Driver } from './seam.js';

/** The answer is `{ found }`, as the form with a promise gives it, or `{ error }`. */
export function lookupQuestion(host: unknown, options: Driver): Question {
  const { family = 0, all = false } = typeof options === 'number' ? { family: options } : Object(options);
  return { ask: `dns lookup ${host}`, ...((family || all) && { args: { family, all } }) };
}
