import { asTagged, type Fields, sharedParts, type Tagged, type Value } from './value.js';

export interface Leniency {
  /** Object keys that are left out of the comparison, at any depth. */
  ignoreKeys: readonly string[];
  /** The relative distance within which two floats are equal. */
  tolerance: number;
}

export const EXACT: Leniency = { ignoreKeys: [], tolerance: 0 };

/** A value, and the value around it that holds the shared parts it refers to. */
export interface Rooted {
  value: Value;
  root: Value;
}

export type Step = string | number;

/** A side is absent where that value has nothing at the path. */
export interface Difference {
  path: Step[];
  before: Value | undefined;
  after: Value | undefined;
}

class Side {
  private parts: Map<number, Value> | undefined;

  constructor(private readonly root: Value) {}

  resolve(value: Value | undefined): Value | undefined {
    const tagged = asTagged(value);
    if (tagged?.$ === 'shared') return tagged.value;
    if (tagged?.$ !== 'ref') return value;
    this.parts ??= sharedParts(this.root);
    return this.parts.get(tagged.id as number);
  }
}

/** Two values that are still to be compared, and the way that led to them. */
interface Pair {
  a: Value | undefined;
  b: Value | undefined;
  step: Step | undefined;
  from: Pair | undefined;
}

/**
 * Walks two values side by side, without regard to key order or to which parts are shared.
 * It keeps its own stack, since a value at the depth limit would overflow the real one.
 */
class Comparison {
  private readonly found: Difference[] = [];
  private readonly children: Pair[] = [];
  private current: Pair | undefined;
  private met: Map<object, Set<object>> | undefined;

  constructor(
    private readonly left: Side,
    private readonly right: Side,
    private readonly leniency: Leniency,
  ) {}

  run(a: Value, b: Value, most: number): Difference[] {
    const stack: Pair[] = [{ a, b, step: undefined, from: undefined }];
    while (stack.length > 0 && this.found.length < most) {
      this.current = stack.pop() as Pair;
      this.compare(this.current.a, this.current.b);
      while (this.children.length > 0) stack.push(this.children.pop() as Pair);
    }
    return this.found;
  }

  private compare(givenA: Value | undefined, givenB: Value | undefined): void {
    const [a, b] = [this.left.resolve(givenA), this.right.resolve(givenB)];
    if (typeof a !== 'object' || typeof b !== 'object' || a === null || b === null) {
      if (a !== b && !this.close(a, b)) this.differ(a, b);
    } else if ((a === givenA && b === givenB) || this.firstMeeting(a, b)) {
      this.objects(a, b);
    }
  }

  private objects(a: Value[] | Fields, b: Value[] | Fields): void {
    const [taggedA, taggedB] = [asTagged(a), asTagged(b)];
    if (taggedA || taggedB) this.tagged(a, b, taggedA ?? widen(a), taggedB ?? widen(b));
    else if (Array.isArray(a) && Array.isArray(b)) this.lists(a, b);
    else if (Array.isArray(a) || Array.isArray(b)) this.differ(a, b);
    else this.fields(a, b);
  }

  private tagged(wholeA: Value, wholeB: Value, a: Tagged, b: Tagged): void {
    const scalar = typeof a.value !== 'object' || typeof b.value !== 'object' || a.value === null || b.value === null;
    if (a.$ !== b.$ || a.class !== b.class || (scalar && a.value !== b.value)) {
      this.differ(wholeA, wholeB);
      return;
    }
    if (!scalar) this.step(undefined, a.value, b.value);
    if (a.props || b.props) this.fields(a.props ?? {}, b.props ?? {});
    if (a.symbols || b.symbols) this.step('symbols', this.sorted(a, this.left), this.sorted(b, this.right));
  }

  private sorted({ symbols = [] }: Tagged, side: Side): Value {
    const name = ([key]: [Value, Value]): string => JSON.stringify(side.resolve(key));
    return [...symbols].sort((x, y) => Number(name(x) > name(y)) - Number(name(x) < name(y)));
  }

  private lists(a: Value[], b: Value[]): void {
    for (let i = 0, length = Math.max(a.length, b.length); i < length; i++) this.step(i, a[i], b[i]);
  }

  private fields(a: Fields, b: Fields): void {
    const { ignoreKeys } = this.leniency;
    for (const key of Object.keys(a)) {
      if (!ignoreKeys.includes(key)) this.step(key, a[key], Object.hasOwn(b, key) ? b[key] : undefined);
    }
    for (const key of Object.keys(b)) {
      if (!Object.hasOwn(a, key) && !ignoreKeys.includes(key)) this.step(key, undefined, b[key]);
    }
  }

  private step(step: Step | undefined, a: Value | undefined, b: Value | undefined): void {
    if (a !== b || typeof a === 'object') this.children.push({ a, b, step, from: this.current });
  }

  /** Cycles end here, and a graph of shared parts is walked once, not once for each path through it. */
  private firstMeeting(a: object, b: object): boolean {
    this.met ??= new Map();
    const partners = this.met.get(a) ?? new Set();
    this.met.set(a, partners);
    return partners.size < partners.add(b).size;
  }

  private close(a: unknown, b: unknown): boolean {
    if (typeof a !== 'number' || typeof b !== 'number') return false;
    // Whole numbers are counts, ids and timestamps, where a relative tolerance would hide a real change.
    if (Number.isSafeInteger(a) && Number.isSafeInteger(b)) return false;
    return Math.abs(a - b) <= this.leniency.tolerance * Math.max(Math.abs(a), Math.abs(b));
  }

  private differ(before: Value | undefined, after: Value | undefined): void {
    const path: Step[] = [];
    for (let pair = this.current; pair; pair = pair.from) if (pair.step !== undefined) path.push(pair.step);
    this.found.push({ path: path.reverse(), before, after });
  }
}

function widen(value: Value[] | Fields): Tagged {
  return Array.isArray(value) ? { $: 'Array', value } : { $: 'Object', props: value };
}

export function rooted(value: Value): Rooted {
  return { value, root: value };
}

/** The first `most` places where two values differ. */
export function differences(before: Rooted, after: Rooted, leniency: Leniency, most: number): Difference[] {
  return new Comparison(new Side(before.root), new Side(after.root), leniency).run(before.value, after.value, most);
}

export function equal(a: Rooted, b: Rooted, leniency: Leniency = EXACT): boolean {
  return differences(a, b, leniency, 1).length === 0;
}
