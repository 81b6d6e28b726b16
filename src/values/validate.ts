import { asTagged, BOXES, isFields, type Tagged, TYPED_ARRAYS, type Value } from './value.js';

/** Just above what the encoder can write, and low enough that showing a value can't overflow the stack. */
const MAX_NESTING = 3100;
const MAX_ARRAY_LENGTH = 2 ** 32 - 1;

type Test = (value: Value | undefined) => boolean;

const absent: Test = (value) => value === undefined;
const text: Test = (value) => typeof value === 'string';
const matches =
  (pattern: RegExp): Test =>
  (value) =>
    typeof value === 'string' && pattern.test(value);
const hex: Test = (value) => typeof value === 'string' && value.length % 2 === 0 && !/[^0-9a-f]/.test(value);
const pairs: Test = (value) => Array.isArray(value) && value.every((pair) => Array.isArray(pair) && pair.length === 2);
const untaggedFields: Test = (value) => isFields(value) && !asTagged(value);
const present: Test = (value) => value !== undefined;
const each = (names: readonly string[], test: Test): [string, Test][] => names.map((name) => [name, test]);

/** What each tag's `value` must be. */
const TAGS = new Map<string, Test>([
  ...each(['undefined', 'accessor', 'global', 'ref', 'Object'], absent),
  ...each(['Promise', 'WeakMap', 'WeakSet', 'WeakRef', 'SharedArrayBuffer'], absent),
  ...each(['function', 'argument', 'symbol.for', 'symbol.known', 'URL', 'URLSearchParams', 'HTML', 'HTTP'], text),
  ['JSX', (value) => isFields(value) && present(value.tag) && isFields(value.props) && Array.isArray(value.children)],
  ...each(['ArrayBuffer', 'DataView', 'Buffer'], hex),
  ...each(['Array', 'Set', ...TYPED_ARRAYS], Array.isArray),
  ...each(['shared', 'Headers', 'Request', 'Response', 'DOMException', 'Temporal', ...BOXES], present),
  ...each(['Event', 'AbortSignal', 'AbortController', 'Blob', 'File', 'FormData', 'KeyObject'], present),
  ...each(['symbol', 'Date'], (value) => value === null || text(value)),
  ['number', matches(/^(NaN|-0|-?Infinity)$/)],
  ['earlier', Number.isInteger],
  ['bigint', matches(/^-?\d+$/)],
  ['holes', (value) => Number.isInteger(value) && Number(value) > 0 && Number(value) <= MAX_ARRAY_LENGTH],
  ['Map', pairs],
  ['Error', untaggedFields],
  ['RegExp', (value) => isFields(value) && untaggedFields(value) && text(value.source) && text(value.flags)],
]);

function checkTagged(tagged: Tagged, ids: Set<number>, nesting: number): string | undefined {
  const test = TAGS.get(tagged.$);
  if (!test) return `unknown type ${JSON.stringify(tagged.$).slice(0, 40)}`;
  const wellFormed =
    test(tagged.value) &&
    (tagged.class == null || text(tagged.class)) &&
    (tagged.private === undefined || tagged.private === true || Array.isArray(tagged.private)) &&
    (tagged.props === undefined || isFields(tagged.props)) &&
    (tagged.symbols === undefined || pairs(tagged.symbols));
  if (!wellFormed) return `malformed ${tagged.$}`;
  if (tagged.$ === 'ref' && !ids.has(tagged.id as number)) return 'a ref to nothing';
  if (tagged.$ === 'shared') {
    const inner = asTagged(tagged.value)?.$;
    const linkable = typeof tagged.value === 'object' && tagged.value !== null && inner !== 'ref' && inner !== 'shared';
    if (!linkable || !Number.isInteger(tagged.id) || ids.has(tagged.id as number)) return 'malformed shared';
    ids.add(tagged.id as number);
  }
  return (
    check(tagged.value ?? null, ids, nesting) ??
    check(Object.values(tagged.props ?? {}), ids, nesting) ??
    check(tagged.symbols ?? null, ids, nesting)
  );
}

function check(value: Value, ids: Set<number>, nesting: number): string | undefined {
  if (typeof value !== 'object' || value === null) return undefined;
  if (nesting > MAX_NESTING) return 'nested too deeply';
  const tagged = asTagged(value);
  if (tagged) return checkTagged(tagged, ids, tagged.$ === 'shared' ? nesting : nesting + 1);
  for (const child of Array.isArray(value) ? value : Object.values(value)) {
    const fault = check(child, ids, nesting + 1);
    if (fault) return fault;
  }
  return undefined;
}

/** Why parsed JSON is no stored value, or `undefined` when it is one. */
export function faultInValue(value: Value): string | undefined {
  return check(value, new Set(), 0);
}

/** Whether JSON could hold a faulty value at all. Short text without a tag can't. */
export function needsChecking(json: string): boolean {
  return json.length > MAX_NESTING || json.includes('"$"') || json.includes('\\u0024');
}
