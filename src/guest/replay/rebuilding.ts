import { getOrCreate } from '../../collections.js';
import type { Rebuilders } from '../../values/decode.js';
import type { Realm } from '../../values/realm.js';
import type { Loader } from '../modules/loader.js';
import { lookUpByName, lookUpClass } from '../modules/lookup.js';
import type { Module } from '../modules/module.js';

/** Rebuilds the functions and instances among a call's inputs, and remembers what became of them. */
export class Rebuilding implements Rebuilders {
  /** Set when an instance's class is gone, or now gives its instances a field that the stored one lacks. */
  isOutdated = false;
  /** The name of a function among the inputs that the call has called. */
  called: string | undefined;

  private readonly classes = new Map<string, ReturnType<typeof lookUpClass>>();

  constructor(
    private readonly loader: Loader,
    private readonly module: Module,
  ) {}

  /** Call before each call. */
  begin(): void {
    [this.isOutdated, this.called] = [false, undefined];
  }

  /** Only jinstatest stored a function in order to have it called. Otherwise a stand-in takes its place. */
  fn(name: string): unknown {
    const { realm, format, context } = this.loader.runtime;
    if (format === 1) return lookUpByName(this.loader, this.module, name);
    const standIn = context.prelude.within(() => {
      this.called = name;
      throw this.callError(realm);
    });
    return Object.defineProperty(standIn, 'name', { value: name });
  }

  callError(realm: Realm): Error {
    return realm.error(`The call has called "@${this.called}", which it didn't when it was recorded`);
  }

  prototype(name: string, keys: string[]): object | undefined {
    const found = getOrCreate(this.classes, name, () => lookUpClass(this.loader, this.module, name));
    this.isOutdated ||= !found || found.fields.some((field) => !keys.includes(field));
    return found?.prototype;
  }
}
