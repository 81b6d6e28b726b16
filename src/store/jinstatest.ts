import type { FoundFunction } from '../protocol/compiled.js';
import { pathOf } from '../values/function-path.js';
import { type Fields, isFields, UNDEFINED, type Value } from '../values/value.js';
import { SavedCall } from './records.js';
import { Store } from './store.js';

export interface Converted {
  store: Store;
  /** Each function whose calls could not be carried over, and why. */
  left: string[];
}

/** The project's functions that have this name. */
type Find = (name: string) => FoundFunction[];

/** jinstatest wrote plain JSON, with `"@name"` for a function. */
function convertValue(value: Value, find: Find): Value {
  if (typeof value === 'string')
    return /^@[\w$]+$/.test(value) && find(value.slice(1)).length > 0
      ? { $: 'function', value: value.slice(1) }
      : value;
  if (Array.isArray(value)) return value.map((item) => convertValue(item, find));
  if (!isFields(value)) return value;
  const props = Object.fromEntries(Object.entries(value).map(([key, item]) => [key, convertValue(item, find)]));
  return Object.hasOwn(props, '$') ? { $: 'Object', props } : props;
}

function obstacle(candidates: FoundFunction[]): string | undefined {
  const [only, other] = candidates;
  if (!only) return 'no function of the project has this name; it is a built-in, or is gone';
  if (other)
    return `several functions have this name, in ${[...new Set(candidates.map(({ file }) => file))].join(', ')}`;
  if (only.info.form !== 'sync') return 'jinstatest did not store what a promise or a generator gave';
  return pathOf(only.info.fn).isMember ? 'jinstatest did not store the class of `this`' : undefined;
}

function convertCall({ file, info }: FoundFunction, before: string, record: Value, find: Find): SavedCall {
  if (!isFields(record) || !Array.isArray(record.args)) throw new TypeError('not a record');
  const self = convertValue(JSON.parse(before), find);
  const after = convertValue(record._this ?? null, find);
  const returns = record.value === undefined ? UNDEFINED : convertValue(record.value, find);
  const changed = self !== null && JSON.stringify(after) !== JSON.stringify(self);
  const args = convertValue(record.args, find) as Value[];
  return SavedCall.from({
    file,
    fn: info.fn,
    ...(self !== null && { this: self }),
    args,
    result: { returns, ...(changed && { this: after }) },
  });
}

/** Reads name → `this` before → arguments → record. It has no paths, so each name must be unique in the project. */
export function convertJinstatest(content: Fields, find: Find): Converted {
  const calls: SavedCall[] = [];
  const left: string[] = [];
  for (const [name, byThis] of Object.entries(content)) {
    const records = Object.entries(byThis as Fields).flatMap(([before, byArgs]) =>
      Object.values(Object(byArgs) as Fields).map((record) => ({ before, record })),
    );
    const candidates = find(name);
    let reason = obstacle(candidates);
    try {
      if (!reason)
        calls.push(
          ...records.map(({ before, record }) => convertCall(candidates[0] as FoundFunction, before, record, find)),
        );
    } catch {
      reason = 'its records are not in the form that jinstatest 1.1 wrote';
    }
    if (reason) left.push(`${name} (${records.length}): ${reason}`);
  }
  return { store: Store.of(calls), left };
}
