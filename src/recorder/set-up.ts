import type { Observed } from '../protocol/guest.js';
import type { Realm } from '../values/realm.js';

/** What a direct call or an expression had to do with: its outcome, or where it has none, its arguments. */
export interface Handling {
  call: Pick<Observed, 'kind' | 'at'>;
  values: unknown[];
}

const isObject = (value: unknown): value is object => Object(value) === value;

/**
 * Finds the calls that only set up an app for `$request`. Any new route or merged handler changes an app object,
 * and what it does shows in its answers, so it is no result.
 */
export class SetUp {
  private readonly apps = new Set<object>();
  private readonly handlings: Handling[] = [];

  constructor(private readonly realm: Realm) {}

  noteApp(app: unknown): void {
    if (isObject(app)) this.apps.add(app);
  }

  noteCall({ call, values }: Handling): void {
    if (values.some(isObject)) this.handlings.push({ call, values });
  }

  /** Those of the noted calls that handled an app, and those of `calls` that ran only under them. */
  among(calls: Observed[]): Set<Handling['call']> {
    if (this.apps.size === 0) return new Set();
    const outer = this.handlings.filter(({ values }) => values.some(this.holdsApp)).map(({ call }) => call);
    const positions = new Set(outer.flatMap(({ kind, at }) => (kind === 'direct' ? at : [])));
    const inner = calls.filter(({ kind, under }) => kind === 'inner' && under.every((at) => positions.has(at)));
    return new Set([...outer, ...inner]);
  }

  /** A factory may give `{ app, store }`, or an instance with the app in a field. */
  private readonly holdsApp = (value: unknown): boolean => {
    if (!isObject(value) || value === this.realm.globalObject) return false;
    const target = this.realm.unwrap(value);
    const isList = Array.isArray(target) || ArrayBuffer.isView(target);
    const fields = isList ? [] : Object.values(Object.getOwnPropertyDescriptors(target)).map((field) => field.value);
    return [value, ...fields].some(this.isApp);
  };

  /** A router that is mounted on an app is of the app's own class in some frameworks. */
  private readonly isApp = (value: unknown): boolean => {
    if (!isObject(value) || value === this.realm.globalObject) return false;
    const classOf = (each: object): unknown => Object.getPrototypeOf(this.realm.unwrap(each));
    const prototype = typeof value === 'function' ? null : classOf(value);
    const isInstance = prototype !== null && prototype !== this.realm.objectPrototype;
    return this.apps.has(value) || (isInstance && [...this.apps].some((app) => classOf(app) === prototype));
  };
}
