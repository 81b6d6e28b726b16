import { INNER_RULES } from './inner.js';
import { OUTER_RULES } from './outer.js';
import { OUTSIDE_RULES } from './outside.js';
import { PROBE_RULES } from './probe.js';
import type { Rule } from './rule.js';
import { UNMADE_RULES } from './unmade.js';
import { VALUE_RULES } from './values.js';

/** Every rule, for the manual and the tests, under the heading that says when its list is read. */
export const RULE_LISTS: Record<string, readonly Rule<never>[]> = {
  'A direct call, an expression or a callback call that was made': OUTER_RULES,
  'A recorded call that deals otherwise with a database, a server or the disk': OUTSIDE_RULES,
  'Each place where a value differs': VALUE_RULES,
  'An inner call that differs': INNER_RULES,
  'A call that has no result': UNMADE_RULES,
  "A probe's call that contradicts no saved one": PROBE_RULES,
};
