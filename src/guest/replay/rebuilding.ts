import { getOrCreate } from '../../collections.js';
import type { InstanceField } from '../../protocol/compiled.js';
import type { Rebuilders } from '../../values/decode.js';
import type { Realm } from '../../values/realm.js';
import { nearestKind } from '../../values/reflect.js';
import type { Loader } from '../modules/loader.js';
import { lookUpByName, lookUpClass } from '../modules/lookup.js';
import type { Module } from '../modules/module.js';

/** Rebuilds the functions and instances among a call's inputs, and remembers what became of them. */
export class Rebuilding implements Rebuilders {
  /** Set when an instance's class is gone, or its fields have changed in a way that may matter to the call. */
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

  /** Only jinstatest stored a function in order to have it called. Otherwise it is one that refuses to be called. */
  fn(name: string): unknown {
    const { realm, format, context } = this.loader.runtime;
    if (!format.callsMembers) return lookUpByName(this.loader, this.module, name);
    const refusal = context.prelude.within(() => {
      this.called = name;
      throw this.callError(realm);
    });
    return Object.defineProperty(refusal, 'name', { value: name });
  }

  callError(realm: Realm): Error {
    return realm.error(`The call has called "@${this.called}", which it didn't when it was recorded`);
  }

  prototype(name: string, instance: object): object | undefined {
    const found = getOrCreate(this.classes, name, () => lookUpClass(this.loader, this.module, name));
    const fields = found?.fields ?? [];
    const added = fields.filter((field) => !Object.hasOwn(instance, field.name)).map((field) => field.name);
    const isDeclared = (key: string): boolean => fields.some((field) => field.name === key);
    const mayBeRenamed = added.length > 0 && !Object.keys(instance).every(isDeclared);
    const hasOtherTypes = fields.some((field) => this.hasOtherType(instance, field));
    this.isOutdated ||= !found || mayBeRenamed || hasOtherTypes || added.some((key) => key.startsWith('#'));
    for (const key of added) this.watchLacking(instance, key);
    return found?.prototype;
  }

  private hasOtherType(instance: object, { name, type }: InstanceField): boolean {
    const value: unknown = type && Object.getOwnPropertyDescriptor(instance, name)?.value;
    if (typeof value !== 'object' || value === null) return false;
    return (nearestKind(this.loader.runtime.realm, Object.getPrototypeOf(value))?.type ?? 'Object') !== type;
  }

  /** A call that never reads a field that the class has gained can be judged as before. */
  private watchLacking(instance: object, key: string): void {
    Object.defineProperty(instance, key, {
      configurable: true,
      get: () => {
        this.isOutdated = true;
      },
      set: (value) => Object.defineProperty(instance, key, { value, enumerable: true, writable: true }),
    });
  }
}
