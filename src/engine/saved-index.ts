import { getOrCreate, groupBy } from '../collections.js';
import type { SavedCall } from '../store/records.js';
import type { Store } from '../store/store.js';
import { type Call, functionKey, keyOf } from '../values/call.js';

/** Saved calls by their inputs, read only for the functions that are asked about. */
export class SavedIndex {
  private readonly functions = new Map<string, Map<string, SavedCall[]>>();

  constructor(private readonly store: Store) {}

  like(call: Call): SavedCall[] {
    const ofFunction = getOrCreate(this.functions, functionKey(call), () =>
      groupBy(
        this.store.group(call.file).calls.filter(({ fn }) => fn === call.fn),
        (saved) => saved.key,
      ),
    );
    return ofFunction.size === 0 ? [] : (ofFunction.get(keyOf(call)) ?? []);
  }
}
