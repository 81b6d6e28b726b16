import type { Loader } from '../modules/loader.js';
import { readVariable } from '../modules/lookup.js';
import { ObjectState } from '../runtime/object-state.js';

/**
 * For a runtime whose modules keep no data, a test of whether it is still as it was loaded. Calls could then have left
 * something only on a function, on the exports, among the globals, or in a module that they loaded. No call may run
 * in it after the test.
 */
export function untouchedTest(loader: Loader): (() => boolean) | undefined {
  const { modules, weight, runtime } = loader;
  if (loader.platform.isUsed || ![...modules.values()].every(({ info, failure }) => info?.keepsNoData && !failure))
    return undefined;
  const variables = (): unknown[] =>
    [...modules.values()].flatMap(({ info, scope, commonJs }) => [
      commonJs.exports,
      ...(info?.names ?? []).map((name) => scope && readVariable(scope, name)),
    ]);
  const values = variables();
  const isInspectable = (value: unknown): value is { prototype?: unknown } =>
    Object(value) === value && !runtime.realm.proxies.has(value as object);
  const states = values
    .filter(isInspectable)
    .flatMap((value) => (typeof value === 'function' ? [value, (value as { prototype?: unknown }).prototype] : [value]))
    .filter(isInspectable)
    .map((value) => new ObjectState(value, runtime.context.prelude.reflect));
  return () =>
    loader.weight === weight &&
    variables().every((value, i) => Object.is(value, values[i])) &&
    states.every((state) => state.isSame()) &&
    runtime.context.vacate();
}
