// The host names that the program looks up by itself.

import dns from 'node:dns';
import { lookupQuestion } from '../../resources/host-names.js';
import { packError } from '../../resources/packing.js';
import { type Driver, wrap } from '../../resources/seam.js';
import type { Askers } from './askers.js';

/**
 * Whether `net` is looking up a host to connect to, which it always does with `hints`. Those are not logged, since the
 * request or the query on that connection is.
 */
const isForConnection = (options: Driver): boolean => options?.hints !== undefined;

export function watchHostNames(askers: Askers): void {
  wrap(dns, 'lookup', (_, args, call) => {
    const [host, options, callback] = [args[0], args[1], args.at(-1)];
    if (typeof callback !== 'function' || isForConnection(options)) return call();
    const answer = askers.asker().note(lookupQuestion(host, options));
    const noting = (error: Driver, ...found: Driver[]): unknown => {
      const [address, family] = found;
      answer(error ? { error: packError(error) } : { found: Array.isArray(address) ? address : { address, family } });
      return callback(error, ...found);
    };
    return call([...args.slice(0, -1), noting]);
  });
  wrap(dns.promises, 'lookup', (_, [host, options], call) => {
    const answer = askers.asker().note(lookupQuestion(host, options));
    const noteFailure = (error: unknown): never => {
      answer({ error: packError(error) });
      throw error;
    };
    return call().then((found: Driver) => {
      answer({ found });
      return found;
    }, noteFailure);
  });
}
