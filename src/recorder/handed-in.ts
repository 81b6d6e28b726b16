// What a written case has passed to the project's code, so that it is known when it comes back.

import { natureOf } from '../steps/sketch.js';
import type { Realm } from '../values/realm.js';

/** In values. A walk over a large tree would repeat the tree in each call of its visitor. */
const LARGE = { inputs: 100, part: 20 };
const MOST_WALKED = 10_000;

export class HandedIn {
  private readonly functions = new WeakSet<object>();
  private largeParts = new Map<object, string>();

  constructor(private readonly realm: Realm) {}

  /** Hears of each direct call as it starts. */
  note(args: unknown[]): void {
    const [walked, parts] = [new Set<object>(), new Map<object, string>()];
    const sizeOf = (value: unknown, path: string): number => {
      if (typeof value === 'function') this.functions.add(value);
      const isNew = typeof value === 'object' && value !== null && walked.size < MOST_WALKED && !walked.has(value);
      if (!isNew || ArrayBuffer.isView(value) || !/^(data|members)$/.test(natureOf(this.realm, value))) return 1;
      walked.add(value);
      let size = 1;
      for (const key of Object.keys(value))
        size += sizeOf(Object.getOwnPropertyDescriptor(value, key)?.value, `${path}.${key}`);
      if (size >= LARGE.part) parts.set(value, path);
      return size;
    };
    const size = args.reduce<number>((sum, arg, i) => sum + sizeOf(arg, `${i + 1}`), 0);
    this.largeParts = size >= LARGE.inputs ? parts : new Map();
  }

  /** Where a large value stands among the latest direct call's arguments, as in `1.children.0`. */
  placeOf(value: object): string | undefined {
    return this.largeParts.get(value);
  }

  /** Such an object is a table of the caller's functions, and no factory's work. */
  holdsOnlyThese(object: object): boolean {
    return Object.values(Object.getOwnPropertyDescriptors(object)).every(
      (each) => 'value' in each && (typeof each.value !== 'function' || this.functions.has(each.value)),
    );
  }
}
