import type { Problem } from '../../../problem.js';
import type { Departure } from '../../../resources/exchange.js';
import type { Status } from '../../../results.js';
import type { Difference } from '../../../values/compare.js';
import { showPath } from '../../../values/display.js';

// Each list of rules is read from the top, and the first rule that applies decides. The last one always applies.
// A new rule is a row in its list, and one in that list's test. scripts/generate-docs.js writes docs/rules.md from them.

/** `inside`: only the way to the result differs. */
export type Standing = Status | 'inside';

export interface Named {
  /** As the JSON report gives it. A released name is never reused for something else. */
  name: string;
  /** One or two sentences for the user. */
  says: string;
}

/** What a verdict holds besides its status. */
export interface Details {
  /** The paths that differ, for a change inside. */
  inside?: string[];
  /** For a callback whose result is the same: what differs instead. */
  change?: 'arguments' | 'order' | 'extra';
  /** Whether its function is no longer in its file. */
  gone?: boolean;
  /** Set where a recorded call is retired because an instance among its inputs no longer fits its class. */
  outdated?: true;
  problem?: Problem;
  /** For a recorded call: how its dealings with the outside world differ. */
  departure?: Departure;
}

export interface Ruling extends Details {
  status: Standing;
  rule: Named;
}

export interface Rule<Facts> extends Named {
  status: Standing;
  applies(facts: Facts): boolean;
  details?(facts: Facts): Details;
  /** For a rule that only passes on what a value's rule found: the difference whose rule the verdict carries. */
  speaksFor?(facts: Facts): Difference | undefined;
}

export const always = (): boolean => true;

export const isOutside = ({ rule }: Difference): boolean => rule?.status !== 'inside';

export const pathsOf = (found: Difference[]): string[] => [...new Set(found.map(({ path }) => showPath(path)))];

export function firstThatApplies<Facts, R extends Rule<Facts>>(rules: readonly R[], facts: Facts): R {
  return rules.find((rule) => rule.applies(facts)) as R;
}

export function ruling<Facts>(rules: readonly Rule<Facts>[], facts: NoInfer<Facts>): Ruling {
  const rule = firstThatApplies(rules, facts);
  return { status: rule.status, rule: rule.speaksFor?.(facts)?.rule ?? rule, ...rule.details?.(facts) };
}
