// V8 lays a prototype out anew each time that it gains or loses a property. zod, for one, adds hundreds of members to its
// prototypes on first use, and taking those back takes longer than its cases do. An object with more properties than
// V8's quick layout can hold stays a hash table, where each change is cheap. Private fields count, and no code can see them.

import type { Context } from './context.js';
import type { ObjectState } from './object-state.js';

const BEYOND_QUICK_LAYOUT = 1024;
/** From so many added properties on, ballast costs less than deleting them a few times does. */
const LEAST_GROWTH = 20;

export class Ballast {
  private readonly judged = new WeakSet<object>();
  private tools: { Stamp: new (object: object) => object; filler: object } | undefined;

  constructor(private readonly context: Context) {}

  /** Call before an object is put back. One that has gained many properties is likely to gain them again. */
  consider(state: ObjectState): void {
    const { object } = state;
    if (this.judged.has(object) || state.growth() < LEAST_GROWTH) return;
    this.judged.add(object);
    if (this.inheritsFromProxy(object) || !Object.isExtensible(object)) return;
    this.tools ??= this.makeTools();
    // Given so many at once, V8 makes a hash table first. Each field by itself would cost a new layout.
    Object.assign(object, this.tools.filler);
    new this.tools.Stamp(object);
    for (const name in this.tools.filler) Reflect.deleteProperty(object, name);
  }

  /** Its traps would see the filler. The global object counts as a proxy. */
  private inheritsFromProxy(object: object | null): boolean {
    return (
      !!object && (this.context.realm.proxies.has(object) || this.inheritsFromProxy(Object.getPrototypeOf(object)))
    );
  }

  private makeTools(): NonNullable<Ballast['tools']> {
    const names = Array.from({ length: BEYOND_QUICK_LAYOUT }, (_, i) => `#ballast${i}`);
    // A constructor that returns its argument has the fields of its subclass put on that.
    const stamp = `(class extends function (it) { return it } { ${names.join(';')}; constructor(it) { super(it) } })`;
    return {
      Stamp: this.context.prelude.eval(stamp) as new () => object,
      filler: Object.assign(Object.create(null), Object.fromEntries(names.map((name) => [name, 0]))),
    };
  }
}
