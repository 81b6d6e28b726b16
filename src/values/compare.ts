import {
  type Boundary,
  type ChangeRule,
  type Holder,
  hasMethods,
  holdsFunctions,
  isPrivateKey,
  type Part,
} from './boundary.js';
import { withSortedAttributes } from './html.js';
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
  /** What makes it a regression or a change inside. Absent where the comparison was given no boundary. */
  rule?: ChangeRule;
}

/** A boundary, and the part of a call that is compared under it. */
export interface Scope extends Boundary {
  part: Part;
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
  /** Set where `step` is the key of a field. */
  holder?: Holder;
  /** Whether they lie within a JSX element. */
  inMarkup?: boolean;
}

/**
 * Walks two values side by side, without regard to key order or to which parts are shared.
 * It keeps its own stack, since a value at the depth limit would overflow the real one.
 */
class Comparison {
  private readonly found: Difference[] = [];
  private readonly counts = { inside: 0, regressed: 0 };
  private readonly children: Pair[] = [];
  private current!: Pair;
  /** A shared part may be met both as private and as public state. */
  private readonly met: (Map<object, Set<object>> | undefined)[] = [];

  constructor(
    private readonly left: Side,
    private readonly right: Side,
    private readonly leniency: Leniency,
    private readonly most: number,
    private readonly scope: Scope | undefined,
  ) {}

  run(a: Value, b: Value): Difference[] {
    const stack: Pair[] = [{ a, b, step: undefined, from: undefined, hidden: !!this.scope?.isPrivate }];
    while (stack.length > 0 && this.counts.regressed < this.most) {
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
      if (withSortedAttributes(`${a.value}`) !== withSortedAttributes(`${b.value}`)) this.differ(wholeA, wholeB);
      return;
    }
    const isAnotherThing = a.$ !== b.$ || a.class !== b.class || (scalar && a.value !== b.value);
    if (isAnotherThing && !this.differ(wholeA, wholeB)?.looksWithin) return;
    // A private pattern is judged whole, and not by its source and its flags.
    if (this.scope && this.current.hidden && a.$ === 'RegExp') {
      if (JSON.stringify(a.value) !== JSON.stringify(b.value)) this.differ(wholeA, wholeB);
      return;
    }
    if (a.$ === 'JSX') this.current.inMarkup = true;
    // An error's name and message are for everyone to see, whoever made its class.
    const hidden = this.current.hidden || (areHidden && a.$ !== 'Error');
    if (Array.isArray(a.value) && Array.isArray(b.value)) this.lists(a.value, b.value, hidden);
    else if (!scalar) this.step(undefined, a.value, b.value, hidden);
    if (!(a.props || b.props || a.symbols || b.symbols)) return;
    const holder = this.holderOf(a, b);
    this.fields(a, holder, this.current.hidden || areHidden);
    if (a.symbols || b.symbols) this.symbols(a, b, this.current.hidden || areHidden || holder.isInstance);
  }

  /**
   * An object that holds functions is an instance in all but name. The props of an element are not, and nor is an
   * argument, which may as well be options or a request: what the code puts into those is what it has to say.
   */
  private holderOf(a: Tagged, now: Tagged): Holder {
    if (!this.scope) return { now, isInstance: false, holdsFunctions: false };
    const { part } = this.scope;
    const hasFunctions = !this.current.inMarkup && holdsFunctions(a);
    const isReceiver = part === 'this' && !this.current.from && hasMethods(a.props);
    const hasClass = typeof a.class === 'string' || (a.$ === 'Object' && a.class !== now.class);
    return {
      now,
      isInstance: hasClass || isReceiver || (hasFunctions && part !== 'args'),
      holdsFunctions: hasFunctions,
    };
  }

  private lists(a: Value[], b: Value[], hidden: boolean): void {
    for (let i = 0, length = Math.max(a.length, b.length); i < length; i++) this.step(i, a[i], b[i], hidden);
  }

  private fields(a: Tagged, holder: Holder, hidden: boolean): void {
    const { now: b, isInstance: instance } = holder;
    const [before, after, { ignoreKeys }] = [a.props ?? {}, b.props ?? {}, this.leniency];
    for (const key of Object.keys(before)) {
      if (ignoreKeys.includes(key)) continue;
      const isPrivate = hidden || (instance && (isPrivateKey(a, key) || isPrivateKey(b, key)));
      this.step(key, before[key], Object.hasOwn(after, key) ? after[key] : undefined, isPrivate, holder);
    }
    for (const key of Object.keys(after)) {
      if (Object.hasOwn(before, key) || ignoreKeys.includes(key)) continue;
      this.step(key, undefined, after[key], hidden || (instance && isPrivateKey(b, key)), holder);
    }
  }

  private symbols(a: Tagged, b: Tagged, hidden: boolean): void {
    const [before, after] = [bySymbol(a, this.left), bySymbol(b, this.right)];
    for (const name of new Set([...before.keys(), ...after.keys()]))
      this.step(name, before.get(name), after.get(name), hidden);
  }

  private step(
    step: Step | undefined,
    a: Value | undefined,
    b: Value | undefined,
    hidden: boolean,
    holder?: Holder,
  ): void {
    const from = this.current;
    if (a !== b || typeof a === 'object')
      this.children.push({ a, b, step, from, hidden, holder, inMarkup: from.inMarkup });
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

  private differ(before: Value | undefined, after: Value | undefined): ChangeRule | undefined {
    const { hidden, step, holder } = this.current;
    const rule = this.scope?.ruleFor({
      part: this.scope.part,
      before,
      after,
      isPrivate: hidden,
      isItem: typeof step === 'number',
      field: holder && { ...holder, key: step as string },
    });
    if (++this.counts[rule?.status ?? 'regressed'] > this.most) return rule;
    const path: Step[] = [];
    for (let pair: Pair | undefined = this.current; pair; pair = pair.from)
      if (pair.step !== undefined) path.push(pair.step);
    this.found.push({ path: path.reverse(), before, after, ...(rule && { rule }) });
    return rule;
  }
}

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

/** The first `most` places where two values differ. With a `scope`, each has its rule, and as many again may be inside. */
export function differences(
  before: Rooted,
  after: Rooted,
  leniency: Leniency,
  most: number,
  scope?: Scope,
): Difference[] {
  const comparison = new Comparison(new Side(before.root), new Side(after.root), leniency, most, scope);
  return comparison.run(before.value, after.value);
}

export function equal(a: Rooted, b: Rooted, leniency: Leniency = EXACT): boolean {
  return differences(a, b, leniency, 1).length === 0;
}
