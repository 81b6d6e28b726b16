import { type Boundary, isInsideChange, isInstance, isPrivateKey, isRecast, isRenaming } from './boundary.js';
import { asTagged, type Fields, sharedParts, type Tagged, type Value, widened } from './value.js';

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
  /** Set where only the way to a result differs. */
  inside?: true;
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
  /** Whether they are private state. */
  hidden: boolean;
}

/**
 * Walks two values side by side, without regard to key order or to which parts are shared.
 * It keeps its own stack, since a value at the depth limit would overflow the real one.
 */
class Comparison {
  private readonly found: Difference[] = [];
  private readonly counts = { inside: 0, outside: 0 };
  private readonly children: Pair[] = [];
  private current!: Pair;
  /** A shared part may be met both as private and as public state. */
  private readonly met: (Map<object, Set<object>> | undefined)[] = [];

  constructor(
    private readonly left: Side,
    private readonly right: Side,
    private readonly leniency: Leniency,
    private readonly most: number,
    private readonly boundary: Boundary | undefined,
  ) {}

  run(a: Value, b: Value): Difference[] {
    const stack: Pair[] = [{ a, b, step: undefined, from: undefined, hidden: this.boundary?.root === 'private' }];
    while (stack.length > 0 && this.counts.outside < this.most) {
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

  private objects(wholeA: Value[] | Fields, wholeB: Value[] | Fields): void {
    const [a, b] = [asTagged(wholeA) ?? widened(wholeA), asTagged(wholeB) ?? widened(wholeB)];
    const scalar = typeof a.value !== 'object' || typeof b.value !== 'object' || a.value === null || b.value === null;
    const areHidden = a.private === true && b.private === true;
    if (a.$ === 'HTML' && b.$ === 'HTML') {
      const [was, is] = [withSortedAttributes(`${a.value}`), withSortedAttributes(`${b.value}`)];
      if (was !== is) this.differ(wholeA, wholeB, !!this.boundary && withoutComments(was) === withoutComments(is));
      return;
    }
    const isRecasting = a.class !== b.class && !!this.boundary && isRecast(a, b, this.boundary);
    if (a.$ !== b.$ || a.class !== b.class || (scalar && a.value !== b.value)) {
      const renamed = isRecasting || (!!this.boundary && isRenaming(a, b, this.boundary));
      this.differ(wholeA, wholeB, renamed);
      if (!renamed) return;
    }
    // A pattern is code, as a function is, and what it does shows in the results.
    if (this.boundary && this.current.hidden && a.$ === 'RegExp') {
      if (JSON.stringify(a.value) !== JSON.stringify(b.value)) this.differ(wholeA, wholeB, true);
      return;
    }
    // An error's name and message are for everyone to see, whoever made its class.
    const hidden = this.current.hidden || (areHidden && a.$ !== 'Error');
    if (Array.isArray(a.value) && Array.isArray(b.value)) this.lists(a.value, b.value, hidden);
    else if (!scalar) this.step(undefined, a.value, b.value, hidden);
    const instance = isRecasting || isInstance(a, !this.current.from && this.boundary?.root === 'receiver');
    if (a.props || b.props) this.fields(a, b, instance, this.current.hidden || areHidden);
    if (a.symbols || b.symbols) this.symbols(a, b, this.current.hidden || areHidden || instance);
  }

  private lists(a: Value[], b: Value[], hidden: boolean): void {
    for (let i = 0, length = Math.max(a.length, b.length); i < length; i++) this.step(i, a[i], b[i], hidden);
  }

  private fields(a: Tagged, b: Tagged, instance: boolean, hidden: boolean): void {
    const [before, after, { ignoreKeys }] = [a.props ?? {}, b.props ?? {}, this.leniency];
    for (const key of Object.keys(before)) {
      if (ignoreKeys.includes(key)) continue;
      const remains = Object.hasOwn(after, key);
      // A getter is never run and a method is no field, so a field that has become either can't be compared.
      const member = remains || !b.class ? undefined : this.boundary?.memberOf(b.class, key);
      const was = asTagged(before[key])?.$;
      const isComputedNow = member === 'getter' || (member === 'method' && was === 'function');
      const isPrivate = instance && (isPrivateKey(a, key) || isPrivateKey(b, key));
      const readsTheSame = instance && !remains && was === 'undefined';
      const isInside = hidden || isPrivate || isComputedNow || readsTheSame;
      this.step(key, before[key], remains ? after[key] : undefined, isInside);
    }
    for (const key of Object.keys(after)) {
      if (Object.hasOwn(before, key) || ignoreKeys.includes(key)) continue;
      // An instance may gain any field. An error is data that its catcher reads, and may gain only private ones.
      const mayBeAdded = instance && (a.$ !== 'Error' || isPrivateKey(b, key));
      this.step(key, undefined, after[key], hidden || mayBeAdded);
    }
  }

  private symbols(a: Tagged, b: Tagged, hidden: boolean): void {
    const [before, after] = [bySymbol(a, this.left), bySymbol(b, this.right)];
    for (const name of new Set([...before.keys(), ...after.keys()]))
      this.step(name, before.get(name), after.get(name), hidden);
  }

  private step(step: Step | undefined, a: Value | undefined, b: Value | undefined, hidden: boolean): void {
    if (a !== b || typeof a === 'object') this.children.push({ a, b, step, from: this.current, hidden });
  }

  /** Cycles end here, and a graph of shared parts is walked once, not once for each path through it. */
  private firstMeeting(a: object, b: object): boolean {
    const zone = Number(this.current.hidden);
    const met = this.met[zone] ?? new Map<object, Set<object>>();
    const partners = met.get(a) ?? new Set();
    this.met[zone] = met.set(a, partners);
    return partners.size < partners.add(b).size;
  }

  private close(a: unknown, b: unknown): boolean {
    if (typeof a !== 'number' || typeof b !== 'number') return false;
    // Whole numbers are counts, ids and timestamps, where a relative tolerance would hide a real change.
    if (Number.isSafeInteger(a) && Number.isSafeInteger(b)) return false;
    return Math.abs(a - b) <= this.leniency.tolerance * Math.max(Math.abs(a), Math.abs(b));
  }

  private differ(before: Value | undefined, after: Value | undefined, isHarmless = false): void {
    const { hidden, step } = this.current;
    const inside = isHarmless || (!!this.boundary && hidden && isInsideChange(before, after, typeof step === 'number'));
    if (++this.counts[inside ? 'inside' : 'outside'] > this.most) return;
    const path: Step[] = [];
    for (let pair: Pair | undefined = this.current; pair; pair = pair.from)
      if (pair.step !== undefined) path.push(pair.step);
    this.found.push({ path: path.reverse(), before, after, ...(inside && { inside }) });
  }
}

/** The order of attributes means no more than that of keys. */
function withSortedAttributes(html: string): string {
  const sorted = (attributes: string): string =>
    `${attributes
      .match(/ [^\s="]+="[^"]*"/g)
      ?.sort()
      .join('')}`;
  return html.replace(/(?<=<[\w:-]+)(?: [^\s="<>]+="[^"]*")+/g, sorted);
}

/** Frameworks mark their templates' places with comments, and a refactor moves those. */
const withoutComments = (html: string): string => html.replace(/<!--.*?-->/gs, '');

/** An object's symbol-keyed values, under names that tell two symbols of one description apart. */
function bySymbol({ symbols = [] }: Tagged, side: Side): Map<string, Value> {
  const values = new Map<string, Value>();
  for (const [key, value] of symbols) {
    const { $: type, value: description } = asTagged(side.resolve(key)) as Tagged;
    let name = `${type.replace('s', 'S')}(${description ?? ''})`;
    while (values.has(name)) name += "'";
    values.set(name, value);
  }
  return values;
}

export function rooted(value: Value): Rooted {
  return { value, root: value };
}

/** The first `most` places where two values differ. With a `boundary`, as many again that are inside it. */
export function differences(
  before: Rooted,
  after: Rooted,
  leniency: Leniency,
  most: number,
  boundary?: Boundary,
): Difference[] {
  const comparison = new Comparison(new Side(before.root), new Side(after.root), leniency, most, boundary);
  return comparison.run(before.value, after.value);
}

export function equal(a: Rooted, b: Rooted, leniency: Leniency = EXACT): boolean {
  return differences(a, b, leniency, 1).length === 0;
}
