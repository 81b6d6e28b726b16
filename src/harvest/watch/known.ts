// The objects and functions that the project's code has handed out, and how a case can get at each.

import type { Key, Made } from '../../steps/history.js';
import { natureOf } from '../../steps/sketch.js';
import type { Realm } from '../../values/realm.js';
import { inheritedData } from '../../values/reflect.js';
import type { Exports } from './exports.js';
import { childrenOf, isObject } from './inspect.js';
import type { Sites } from './sites.js';
import type { Strand } from './strand.js';

export interface Handle {
  made: Made;
  strand: Strand;
  /**
   * Set where the value was a stub's argument, or lies within another value. If a step later gives it, that handle
   * replaces this one.
   */
  isIndirect: boolean;
}

/** Data that has crossed, and its content then. */
interface Given {
  id: number;
  state: string;
}

const MOST_RECENT = 12;
const MOST_CHILDREN = 40;
const MOST_SEARCHED = 400;

export class Known {
  private readonly handles = new WeakMap<object, Handle>();
  private readonly givens = new WeakMap<object, Given>();
  private readonly notFound = new WeakSet<object>();
  /**
   * The values that were handed out or used last. The caller may take a part out of one, as in `result.items[0]`, and
   * `search` looks for that part here when it is used.
   */
  private recent: [object, Handle][] = [];

  constructor(
    private readonly realm: Realm,
    private readonly sites: Sites,
    private readonly exports: Exports,
    private readonly isStub: (fn: object) => boolean,
  ) {}

  handleOf(value: object): Handle | undefined {
    return this.handles.get(value);
  }

  /** Hears that the project's code has handed a value to the caller. */
  hand(value: unknown, handle: Handle): void {
    if (!isObject(value) || this.exports.has(value)) return;
    const nature = natureOf(this.realm, value);
    if (nature === 'error' && this.sites.roleOf(inheritedData(this.realm, value, 'constructor')) !== 'source') return;
    const kept = nature === 'data' ? handle : this.bind(value, handle);
    if (!kept) return;
    this.use(value, kept);
    if (kept !== handle) return;
    for (const [key, child] of childrenOf(value, MOST_CHILDREN)) {
      const isNew = !this.exports.has(child) && this.handles.get(child)?.strand.whole !== handle.strand.whole;
      if (isNew && natureOf(this.realm, child) !== 'data') this.bind(child, within(handle, [key]));
    }
  }

  use(value: object, handle: Handle): void {
    if (this.recent[0]?.[0] !== value) this.recent = [[value, handle], ...this.recent.slice(0, MOST_RECENT - 1)];
  }

  /** Looks for a value among the public properties of what crossed last. */
  search(sought: object): Handle | undefined {
    if (this.notFound.has(sought)) return undefined;
    const queue = this.recent.map(([value, handle]) => ({ value, handle, path: [] as Key[] }));
    const seen = new Set(queue.map(({ value }) => value));
    for (const { value, handle, path } of queue) {
      for (const [key, child] of childrenOf(value, MOST_CHILDREN)) {
        if (child === sought) return this.bind(sought, within(handle, [...path, key]));
        if (seen.size < MOST_SEARCHED && seen.size < seen.add(child).size)
          queue.push({ value: child, handle, path: [...path, key] });
      }
    }
    this.notFound.add(sought);
    return undefined;
  }

  /**
   * The id of the caller's data. Data that was passed before and is unchanged keeps its id, and any other gets a
   * `fresh` one.
   */
  idOf(data: object, state: string, fresh: () => number): number {
    const given = this.givens.get(data);
    const id = given?.state === state ? given.id : fresh();
    this.givens.set(data, { id, state });
    return id;
  }

  /** Hears what the project's code has made of some data, or that a step with this `id` gave it. */
  noteState(data: object, state: string, id = this.givens.get(data)?.id): void {
    if (id !== undefined) this.givens.set(data, { id, state });
  }

  isGiven(data: object): boolean {
    return this.givens.has(data);
  }

  /** Gives the handle that the value has from now on. The caller's own functions get none. */
  private bind(value: object, handle: Handle): Handle | undefined {
    if (typeof value === 'function' && this.isStub(value)) return undefined;
    const known = this.handles.get(value);
    if (known && !known.isIndirect && known.strand.whole === handle.strand.whole) return known;
    this.handles.set(value, handle);
    const site = this.sites.of(value);
    if (site) site.latest = value;
    return handle;
  }
}

function within({ made, strand }: Handle, path: Key[]): Handle {
  return { made: { ...made, path: [...made.path, ...path] }, strand, isIndirect: true };
}
