// Logs values under names such as `password` even where the call itself is not logged. A call below it may get the same
// value under a harmless name, and must not be saved.

import { mayNameSecret } from '../../values/secret-names.js';
import type { HarvestLog } from '../harvest-log.js';
import { childrenOf, isObject, isProxy, ownValue } from './inspect.js';
import type { Site } from './sites.js';
import type { Terms } from './terms.js';

const MOST_REMEMBERED = 5000;
const MOST_SEARCHED = 60;
const MOST_KEYS = 60;

export class SecretWatch {
  private readonly written = new Set<string>();
  /** By name. A parser's `token` or a cache's `key` would otherwise fill the log. */
  private readonly counts = new Map<string, number>();

  constructor(
    private readonly log: HarvestLog,
    private readonly terms: Terms,
  ) {}

  noteParameters({ secretPlaces, params }: Site, args: ArrayLike<unknown>): void {
    for (const place of secretPlaces) this.note(params[place] as string, args[place]);
  }

  /** Looks through the nearest fields of arguments that can't be stored, such as a request. */
  noteFields(args: unknown[]): void {
    const queue = new Set(args.filter(isObject));
    for (const object of queue) {
      if (isProxy(object) || Array.isArray(object) || ArrayBuffer.isView(object)) continue;
      for (const key of Object.keys(object).slice(0, MOST_KEYS))
        if (mayNameSecret(key)) this.note(key, ownValue(object, key));
      for (const [key, child] of childrenOf(object, MOST_KEYS))
        if (queue.size < MOST_SEARCHED && !/socket|client|^res$/.test(key)) queue.add(child);
    }
  }

  private note(name: string, given: unknown): void {
    const count = this.counts.get(name) ?? 0;
    const isWorthALook = typeof given !== 'function' && given != null && typeof given !== 'boolean';
    if (!isWorthALook || count >= MOST_REMEMBERED) return;
    const key = typeof given === 'object' ? undefined : `${name} ${String(given)}`;
    if (key && this.written.has(key)) return;
    if (key) this.written.add(key);
    this.counts.set(name, count + 1);
    const value = this.terms.sketch(given);
    if (value !== undefined) this.log.write({ named: name, value });
  }
}
