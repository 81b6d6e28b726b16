import { type Call, inputsKey, outcomeOf } from '../../values/call.js';
import { Decoder, NotRebuildable } from '../../values/decode.js';
import type { Realm } from '../../values/realm.js';
import { asTagged, type Fields, isFields, type Value } from '../../values/value.js';

function propertiesOf(value: Value | undefined): Fields {
  const tagged = asTagged(value);
  if (tagged?.$ === 'shared') return propertiesOf(tagged.value);
  if (tagged ? tagged.$ === 'Object' : isFields(value)) return tagged ? (tagged.props ?? {}) : (value as Fields);
  throw new NotRebuildable('only the properties of an object can be changed');
}

/** Builds all that the saved call did, and gives the function that does it. */
function replayed(realm: Realm, call: Call, self: unknown): () => unknown {
  const { kind, value } = outcomeOf(call.result);
  if (value === undefined || call.result.args) throw new NotRebuildable('the call did more than can be repeated');
  const outcome = new Decoder(realm).decode(value);
  const [before, after] =
    call.result.this === undefined ? [{}, {}] : [propertiesOf(call.this), propertiesOf(call.result.this)];
  const changed = Object.keys(after).filter((key) => JSON.stringify(after[key]) !== JSON.stringify(before[key]));
  const values = changed.map((key) => new Decoder(realm).decode(after[key] as Value));
  return () => {
    for (const key of Object.keys(before)) if (!Object.hasOwn(after, key)) Reflect.deleteProperty(self as object, key);
    for (const [i, key] of changed.entries()) Reflect.set(self as object, key, values[i]);
    if (kind === 'throws') throw outcome;
    if (kind === 'returns') return outcome;
    return new (realm.builtin('Promise'))((resolve: (value: unknown) => void, reject: (error: unknown) => void) =>
      (kind === 'resolves' ? resolve : reject)(outcome),
    );
  };
}

/** The saved call with these inputs, as a function to run in its place. One that can't be rebuilt runs for real. */
export function repeatSaved(realm: Realm, saved: Call[], keys: string[], self: unknown): (() => unknown) | undefined {
  const fitting = saved.filter((call) => keys.includes(inputsKey(call)));
  if (new Set(fitting.map((call) => JSON.stringify(call.result))).size !== 1) return undefined;
  try {
    return replayed(realm, fitting[0] as Call, self);
  } catch (error) {
    if (error instanceof NotRebuildable) return undefined;
    throw error;
  }
}
