// Says why requests, and calls that need the outside world, were left out.

import { groupBy } from '../../../collections.js';
import type { Settings } from '../../../options.js';
import { isBlockedConnection } from '../../../protocol/guest.js';
import { LOADING, MOST_ANSWER_BYTES } from '../../../resources/exchange.js';
import type { Value } from '../../../values/value.js';
import { whatHappened } from '../../explain/messages.js';
import type { Secrets } from '../../secrets/secrets.js';
import type { Miss } from './rehearsal.js';
import type { Take } from './script.js';

export interface LeftOutRequests {
  reason: string;
  count: number;
  /** Their methods and paths. */
  requests: string[];
}

const LONGEST_QUESTION = 80;
const MOST_FINDS = 4;

const REASONS = {
  different: 'the sandbox gave another result than the command got, from the same answers',
  secret: 'a secret is among its values, its answers or those at the start; --allow-secrets saves such calls',
  large: `a body or an answer is larger than ${MOST_ANSWER_BYTES / 1024} KiB`,
  unreached:
    'no case can get at its server, which is neither started by the file that Node ran nor made from an exported app, or by an exported function without arguments',
  budget: 'there was no room; "recordBytes" in jinsta.json gives more',
};

export function reasonFor(miss: Miss, settings: Settings, secrets: Secrets): string {
  if ('is' in miss) return REASONS[miss.is];
  const reason = 'fault' in miss ? faultText(miss.fault, settings) : departureText(miss.departure);
  if (secrets.findIn(reason as Value)) return REASONS.secret;
  const withheld = 'fault' in miss && miss.withheld;
  return withheld ? `${reason}. It may need the ${withheld}, which is a secret; --allow-secrets saves that` : reason;
}

function faultText(fault: Extract<Miss, { fault: unknown }>['fault'], settings: Settings): string {
  const cause = 'cause' in fault ? fault.cause : fault;
  return isBlockedConnection(cause)
    ? "it uses a client that jinsta doesn't know"
    : whatHappened(fault, settings).replace(/^(The|A|Timers) /, (word) => word.toLowerCase());
}

function departureText({ at, asked, saved }: Extract<Miss, { departure: unknown }>['departure']): string {
  const question = `${asked ?? saved}`.slice(0, LONGEST_QUESTION);
  const who = at === LOADING ? 'the program, as it starts in the sandbox,' : 'in the sandbox it';
  return asked
    ? `${who} asks for "${question}", to which no answer was seen`
    : `${who} doesn't send "${question}" in time`;
}

/** Says what was taken for a secret, so that the user can tell whether it is one. */
function withFinds(reason: string, group: { miss: Miss }[]): string {
  const kinds = [...new Set(group.flatMap(({ miss }) => ('found' in miss && miss.found) || []))].slice(0, MOST_FINDS);
  return kinds.length > 0 ? `${reason} (it found ${kinds.join(', ')})` : reason;
}

export function leftOutRequests(
  misses: { take: Take; miss: Miss }[],
  settings: Settings,
  secrets: Secrets,
): LeftOutRequests[] {
  const requests = misses.filter(({ take }) => 'request' in take);
  const titleOf = ({ title }: Take): string => (secrets.findIn(title) ? title.replace(/ .*/, ' …') : title);
  const worded = requests.map((each) => ({ ...each, reason: reasonFor(each.miss, settings, secrets) }));
  // One cause gives each request a question with other parameters.
  return [...groupBy(worded, ({ reason }) => reason.replace(/ [[{].*/s, '')).values()].map((group) => ({
    reason: withFinds(group[0]?.reason ?? '', group),
    count: group.length,
    requests: [...new Set(group.map(({ take }) => titleOf(take)))],
  }));
}
