interface Entry {
  object: object;
  prototype: object | null;
  keys: PropertyKey[];
  /** Each key's value, or its getter. */
  values: unknown[];
}

const valueAt = (object: object, key: PropertyKey): unknown => {
  const descriptor = Object.getOwnPropertyDescriptor(object, key);
  return descriptor && (descriptor.get ?? descriptor.value);
};

/** Tells whether any code has changed a context's globals, its built-ins or their prototypes since it was taken. */
export class Fingerprint {
  private readonly entries: Entry[];
  private readonly likeliest: Entry[];

  constructor(global: object, hiddenPrototypes: object[]) {
    const objects = new Set<object>([global, ...hiddenPrototypes]);
    for (const key of Reflect.ownKeys(global)) {
      const value: unknown = Object.getOwnPropertyDescriptor(global, key)?.value;
      if (Object(value) !== value || key === 'globalThis' || key === 'global') continue;
      objects.add(value as object);
      const prototype = valueAt(value as object, 'prototype');
      if (prototype) objects.add(prototype);
    }
    this.entries = [...objects].map((object) => {
      const keys = Reflect.ownKeys(object);
      return {
        object,
        prototype: Object.getPrototypeOf(object),
        keys,
        values: keys.map((key) => valueAt(object, key)),
      };
    });
    const prototypes = ['Object', 'Array', 'String'].map((name) =>
      valueAt(valueAt(global, name) as object, 'prototype'),
    );
    this.likeliest = this.entries.filter(({ object }) => object === global || prototypes.includes(object));
  }

  /** Without `thorough`, it sees only what polyfills and leaked variables do: a property that was added. */
  matches(thorough: boolean): boolean {
    if (!thorough) return this.likeliest.every(({ object, keys }) => Reflect.ownKeys(object).length === keys.length);
    for (const { object, prototype, keys, values } of this.entries) {
      if (Object.getPrototypeOf(object) !== prototype || !Object.isExtensible(object)) return false;
      if (Reflect.ownKeys(object).length !== keys.length) return false;
      for (let i = 0; i < keys.length; i++)
        if (!Object.is(valueAt(object, keys[i] as PropertyKey), values[i])) return false;
    }
    return true;
  }
}
