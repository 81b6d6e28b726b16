// Tells results that the code intends from accidents of a bad input, such as V8's TypeError or a `NaN`.

import type { Tokens } from '../../protocol/search.js';

/** V8's own words, which hold the names of variables and change with its version. */
const V8_TEXT = new RegExp(
  [
    'Cannot (read|set|create|destructure|convert|use|assign to|define|add|delete|redefine|mix|access|write) .*(propert|private|undefined|null|primitive|operator|BigInt|Symbol|initiali)',
    ' is not (a function|iterable|async iterable|a constructor|defined|an object|an entry object|callable|valid JSON)',
    "cannot be invoked without 'new'",
    'Invalid (array length|string length|count value|time value|code point|regular expression|typed array length|currency code|time zone|language tag|value used)',
    'Maximum call stack size|Reduce of empty array|called on (null|non-object|incompatible)|Assignment to constant',
    'Unexpected (token|end of JSON|non-whitespace|number in JSON|string in JSON)|in JSON at position|circular structure',
    'URI malformed|Incorrect locale|(digits|radix) argument must be|value is out of range|cannot be converted to a BigInt',
    'comparison function must be|must not be a regular expression|Division by zero|outside the bounds of the DataView',
    'The \\W+\\w+\\W+ argument must be|The value of \\W+\\w+\\W+ is out of range|Currency code is required|Found non-callable',
  ].join('|'),
);

/** What a value of the wrong type turns into. */
const COERCED = /"value":"NaN"|"\$":"Date","value":null|\[object Object]|Invalid Date|function \(|__jinsta/;
const SPELLED_OUT = /"[^"]*(undefined|NaN)[^"]*"/;
const TAGS = /\{"\$":"(undefined|number)"(,"value":"NaN")?}/g;

/** Whether an error's message is V8's or Node's, and not one that the code has written. */
export function isForeignText(message: string, { messages }: Pick<Tokens, 'messages'>): boolean {
  const found = V8_TEXT.exec(message)?.[0];
  return !!found && !messages.some((own) => own.includes(found.trim()));
}

/** Whether a step's outcome, as JSON, shows that some input was not what the code expects. */
export function looksAccidental(outcome: string, tokens: Tokens): boolean {
  const untagged = outcome.replace(TAGS, '0');
  if (isForeignText(outcome, tokens)) return true;
  return COERCED.test(tokens.mentionsNaN ? untagged : outcome) || SPELLED_OUT.test(untagged);
}

/** Whether a built-in has only turned down a number that no caller should pass, such as a radix of 100 or a size of -2. */
export function isRefusal(crash: string, hasNegativeInput: boolean): boolean {
  if (/Invalid string length|(digits|radix) argument must be|The value of \W+\w+\W+ is out of range/.test(crash))
    return true;
  return hasNegativeInput && /Invalid (typed )?array length/.test(crash);
}
