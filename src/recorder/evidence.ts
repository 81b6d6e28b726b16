// How a case that jinsta wrote copies its values. Of an instance it stores only the fields that no later call reads.
// The others show in those calls' results.

import type { Writing } from '../protocol/compiled.js';
import { natureOf } from '../steps/sketch.js';
import type { EncoderOptions } from '../values/encode.js';
import { privateFields } from '../values/privacy.js';
import type { Realm } from '../values/realm.js';
import { className, nearestKind } from '../values/reflect.js';
import { fromTagged, type Tagged } from '../values/value.js';
import { HandedIn } from './handed-in.js';

export class Evidence {
  /** By object, the position of the direct call that first gave it. */
  private readonly given = new WeakMap<object, number>();

  readonly handedIn: HandedIn;

  constructor(
    private readonly realm: Realm,
    private readonly writing: Writing,
  ) {
    this.handedIn = new HandedIn(realm);
  }

  /** For the inputs of the call at a position, or for its outcome. */
  optionsAt(position: number, isOutcome: boolean, isStub: boolean): EncoderOptions {
    return {
      shape: (value, copy) => {
        const isTable = isOutcome && natureOf(this.realm, value) === 'members' && this.handedIn.holdsOnlyThese(value);
        const tagged = isTable ? undefined : this.outline(value);
        const keys = tagged ? this.keysOf(value, tagged, position) : [];
        return tagged && fromTagged(keys.length > 0 ? { ...tagged, props: copy(value, keys) } : tagged);
      },
      token: (value) => {
        const place = isStub && !isOutcome && this.handedIn.placeOf(value);
        if (place) return { $: 'argument', value: place };
        const earlier = isOutcome ? this.given.get(value) : undefined;
        return earlier === undefined || earlier === position ? undefined : { $: 'earlier', value: earlier };
      },
    };
  }

  /** An object that a later call gives again is known by this call. */
  noteGiven(value: unknown, position: number): void {
    const isNew = typeof value === 'object' && value !== null && !this.given.has(value);
    if (isNew && this.outline(this.realm.unwrap(value))) this.given.set(value, position);
  }

  private outline(value: object): Tagged | undefined {
    const { realm } = this;
    const nature = natureOf(realm, value);
    if (nature === 'members') return { $: 'Object', class: '' };
    const prototype = nature === 'instance' && !Array.isArray(value) && Object.getPrototypeOf(value);
    if (!prototype || (nearestKind(realm, prototype)?.type ?? 'Object') !== 'Object') return undefined;
    return {
      $: 'Object',
      class: className(realm, prototype),
      ...(privateFields(realm, prototype) === true && { private: true }),
    };
  }

  /** Marks those of the keys that are private, in `tagged`. */
  private keysOf(value: object, tagged: Tagged, position: number): string[] {
    const isPackages = tagged.private && !this.isMerelyInheriting(value);
    delete tagged.private;
    if (isPackages) return [];
    const { fields = {}, private: hidden = [] } = this.writing;
    const shown = Object.hasOwn(fields, tagged.class as string) ? fields[tagged.class as string] : undefined;
    const isShown = (key: string): boolean =>
      !shown || (Object.hasOwn(shown, key) && (shown[key] as number) <= position);
    const isData = (key: string): boolean => {
      const descriptor = Object.getOwnPropertyDescriptor(value, key) as PropertyDescriptor;
      return 'value' in descriptor && typeof descriptor.value !== 'function';
    };
    const keys = Object.keys(value).filter((key) => isShown(key) && isData(key));
    const prototype = tagged.class ? Object.getPrototypeOf(value) : undefined;
    const declared = prototype ? privateFields(this.realm, prototype) : [];
    const own = keys.filter((key) => hidden.includes(key) || (declared !== true && declared.includes(key)));
    if (own.length > 0) tagged.private = own;
    return keys;
  }

  /** As an object that `Object.create` made of a plain one. */
  private isMerelyInheriting(value: object): boolean {
    return !Object.hasOwn(Object.getPrototypeOf(value), 'constructor');
  }
}
