import { getOrCreate, groupBy } from '../collections.js';
import { type Call, functionKey, keyOf, keyWithResult } from '../values/call.js';
import type { Leniency } from '../values/compare.js';
import { sameResult } from '../values/compare-calls.js';
import type { SavedCall } from './records.js';
import type { Store } from './store.js';

const MOST_COMPARED = 5;

interface OfFunction {
  byInputs: Map<string, SavedCall[]>;
  byResult: Map<string, SavedCall>;
}

/** Saved calls by their inputs, read only for the functions that are asked about. */
export class SavedIndex {
  private readonly functions = new Map<string, OfFunction>();

  constructor(private readonly store: Store) {}

  /** The saved calls with the same inputs. */
  like(call: Call): SavedCall[] {
    if (!this.store.groups.has(call.file)) return [];
    const { byInputs } = this.of(call);
    return byInputs.size === 0 ? [] : (byInputs.get(keyOf(call)) ?? []);
  }

  /** One of those with the same result too. A counter may have thousands of them, so the exact one is looked up first. */
  equal(call: Call, leniency: Leniency): SavedCall | undefined {
    const alike = this.like(call);
    if (alike.length === 0) return undefined;
    const isEqual = ({ record }: SavedCall): boolean => sameResult(record, call, leniency);
    return this.of(call).byResult.get(keyWithResult(call)) ?? alike.slice(0, MOST_COMPARED).find(isEqual);
  }

  private of(call: Call): OfFunction {
    return getOrCreate(this.functions, functionKey(call), () => {
      const calls = this.store.group(call.file).calls.filter(({ fn }) => fn === call.fn);
      return {
        byInputs: groupBy(calls, ({ key }) => key),
        byResult: new Map(calls.map((saved) => [keyWithResult(saved.record), saved])),
      };
    });
  }
}
