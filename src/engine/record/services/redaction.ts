// Takes secrets out of answers. Code often reads one that it has no use for, as `SELECT *` reads a password's hash.
// A call whose result does depend on one then doesn't repeat, and is left out.

import type { Exchange } from '../../../resources/exchange.js';
import type { Value } from '../../../values/value.js';
import { namedSecret, suspectsIn } from '../../secrets/evidence.js';
import type { Secrets } from '../../secrets/secrets.js';

export const REDACTED = '[redacted]';

const OF_ROWS = /^(pg|mysql|sqlite|mongo)\b/;

function withoutSecretFields(value: Value, name: string, secrets: Secrets): Value {
  if (typeof value === 'string') return namedSecret(name, value) && secrets.findIn(value, name) ? REDACTED : value;
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map((item) => withoutSecretFields(item, '', secrets));
  const fields = Object.entries(value).map(([key, part]) => [key, withoutSecretFields(part as Value, key, secrets)]);
  return Object.fromEntries(fields);
}

export function redacted(exchange: Exchange, secrets: Secrets): Exchange {
  const { ask, answer = null } = exchange;
  if (OF_ROWS.test(ask)) return { ...exchange, answer: withoutSecretFields(answer, '', secrets) };
  // It may be a key that only opens a connection, or a file of which the code asks only whether it is there.
  const { text } = Object(answer);
  return ask.startsWith('file ') && text && secrets.findIn(text) ? withheld(exchange) : exchange;
}

export const withheld = (file: Exchange): Exchange => ({ ...file, answer: { text: REDACTED } });

/** The questions for files that look like secrets, though `--allow-secrets` would let them pass. */
export function secretFiles(exchanges: Exchange[]): string[] {
  const looksSecret = (text = ''): boolean => text.includes('PRIVATE KEY-----') || suspectsIn(text).length > 0;
  return exchanges
    .filter(({ ask, answer }) => ask.startsWith('file ') && looksSecret(Object(answer).text))
    .map(({ ask }) => ask);
}

export const isRedacted = ({ answer }: Exchange): boolean => JSON.stringify(answer).includes(`"${REDACTED}"`);
