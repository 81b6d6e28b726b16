// A slot is a place that values pass through. What the code does with a slot, it demands of every value that flows there.

import { getOrCreate } from '../../collections.js';

/** `sequence` is a string or an array, `keyed` an object with keys of the caller's choice, `ordered` what `<` compares. */
export type Kind =
  | 'string'
  | 'number'
  | 'boolean'
  | 'array'
  | 'function'
  | 'object'
  | 'sequence'
  | 'keyed'
  | 'ordered'
  | 'null'
  | `class ${string}`;

/** The names of the parts that are no property. No property's name has such brackets. */
export const [ITEM, RESULT, KEY] = ['[item]', '[result]', '[key]'];

const MOST_FOLLOWED = 150;

let lastId = 0;

export class Slot {
  readonly id = ++lastId;
  /** What an operation on it needs. */
  readonly needs = new Set<Kind>();
  /** What the code asks whether it is. */
  readonly tests = new Set<Kind>();
  /** What it is likely to be, going by a default or by what it is compared with. */
  readonly hints = new Set<Kind>();
  readonly samples = new Set<string | number>();
  readonly parts = new Map<string, Slot>();
  readonly flowsTo = new Set<Slot>();
  /** The parts of other slots that it is stored as. */
  readonly storedAs: [holder: Slot, part: string][] = [];
  isOptional = false;
  isTrimmed = false;
  isAwaited = false;
  /** For a call's result: whether anything is done with it. */
  isUsed = false;
  /** Where it is called: the names of the arguments that it gets. */
  argumentNames: string[] = [];

  constructor(readonly name = '') {}

  part(name: string): Slot {
    return getOrCreate(this.parts, name, () => new Slot(name.startsWith('[') ? '' : name));
  }
}

/** The slots, and all that their values flow to. */
export function reachedFrom(slots: Slot[], levels = 2): Slot[] {
  const all = new Set(slots);
  for (const slot of all) {
    if (all.size > MOST_FOLLOWED) break;
    for (const next of slot.flowsTo) all.add(next);
    for (const [holder, part] of levels > 0 ? slot.storedAs : [])
      for (const next of partsOf(reachedFrom([holder], levels - 1), part)) all.add(next);
  }
  return [...all];
}

export function partsOf(slots: Slot[], name: string): Slot[] {
  return slots.flatMap(({ parts }) => parts.get(name) ?? []);
}
