import type { Linkage, ModuleInfo } from '../../protocol/compiled.js';
import type { Fault } from '../../protocol/guest.js';
import type { Variable } from '../../recorder/effect-watch.js';
import type { Realm } from '../../values/realm.js';

/** Sets an importer's variables for one of its imports, given a way to read each exported name. */
export type Binder = (read: (name: string) => unknown) => void;

export const NOT_EXPORTED: unique symbol = Symbol('not exported');

/** A loaded file, built-in or asset, seen from both module systems. */
export class Module {
  state: 'new' | 'linking' | 'waiting' | 'done' = 'new';
  failure: { error: unknown; fault: Fault } | undefined;
  /** Settles, never with an error, once a module that waits is done. */
  finished: Promise<void> | undefined;
  /** Set when an importer runs before this module is done, and so must hear of each declaration. */
  inCycle = false;
  /** Set for an image or a font, which exports its path and nothing else. */
  isAsset = false;
  /** Set for what `$fake.module` made. Its object stands for the exports of either module system. */
  isFake = false;
  /** What `require` gives once `$fake` has replaced the function that is all of its exports. */
  fakedWhole: unknown;
  /** Its top-level statements that failed. */
  readonly skipped: { fault: Fault; receiver: string | undefined }[] = [];
  /** CommonJS's `module`. */
  readonly commonJs: { exports: unknown };
  /** The way into a project file's top-level scope. */
  scope: { evaluate(code: string): unknown; variable(name: string): unknown } | undefined;
  /** The variables that the recorder has asked about, by their names here. */
  readonly variables = new Map<string, Variable | undefined>();
  binders: Binder[] = [];
  readonly getters = new Map<string, () => unknown>();
  /** The module behind each of its imports. */
  readonly dependencies: Module[] = [];
  /** For a barrel: links one of its imports. */
  linkLater: ((index: number) => void) | undefined;
  /** What each importer does when an export changes: the one named, or any. */
  readonly listeners: ((name?: string) => void)[] = [];
  private readonly overrides = new Map<string, unknown>();
  /** Which `export *` each name came from. */
  private readonly providers = new Map<string, Module>();
  private namespaceObject: object | undefined;
  private busy = false;

  constructor(
    readonly file: string,
    readonly info: ModuleInfo | undefined,
    private readonly realm: Realm,
    private readonly exportObjects: WeakSet<object>,
  ) {
    this.commonJs = realm.object();
    this.commonJs.exports = realm.object();
  }

  /** Absent too for a file that imports as an ES module and exports through `module.exports`. */
  get linkage(): Linkage | undefined {
    const linkage = this.info?.linkage;
    return linkage && linkage.locals.length + linkage.reexports.length + linkage.stars.length > 0 ? linkage : undefined;
  }

  /** As lodash's `_root.js` does. V8 lets no other context look into a global object. */
  get exportsGlobal(): boolean {
    return this.commonJs.exports === this.realm.globalObject;
  }

  /** `native`: the importer follows Node, where the default import of CommonJS is always `module.exports`. */
  read(name: string, native: boolean, seen: Module[] = []): unknown {
    if (name === '*') return this.namespace(native);
    if (this.overrides.has(name)) return this.overrides.get(name);
    const { linkage } = this;
    if (!linkage) return this.readCommonJs(name, native);
    const getter = this.getters.get(name);
    if (getter) return initialised(getter);
    if (seen.includes(this)) return NOT_EXPORTED;
    const reexport = linkage.reexports.find(({ as }) => as === name);
    if (reexport) return this.dependency(reexport.from)?.read(reexport.name, linkage.native, [...seen, this]);
    const known = this.providers.get(name);
    for (const star of known ? [known] : name === 'default' ? [] : this.starred(name)) {
      const value =
        star.linkage || star.names().includes(name) ? star.read(name, linkage.native, [...seen, this]) : NOT_EXPORTED;
      if (value === NOT_EXPORTED) continue;
      this.providers.set(name, star);
      return value;
    }
    return NOT_EXPORTED;
  }

  names(seen: Module[] = []): string[] {
    const { linkage } = this;
    if (seen.includes(this) || this.failure) return [];
    if (this.exportsGlobal) return ['default'];
    if (!linkage) return [...Object.keys(Object(this.commonJs.exports)), 'default'];
    const starred = [...this.starred()].flatMap((star) =>
      star.names([...seen, this]).filter((name) => name !== 'default'),
    );
    return [...linkage.locals, ...linkage.reexports.map(({ as }) => as), ...starred];
  }

  /** Replaces an export for every importer. */
  override(name: string, value: unknown): void {
    this.overrides.set(name, value);
    if (!this.linkage && name !== 'default') Reflect.set(Object(this.commonJs.exports), name, value);
    this.changed();
  }

  changed(name?: string): void {
    if (this.busy) return;
    this.busy = true;
    try {
      for (const listener of this.listeners) listener(name);
    } finally {
      this.busy = false;
    }
  }

  finish(): void {
    this.state = 'done';
    const { exports } = this.commonJs;
    const prototype =
      Object(exports) === exports &&
      typeof exports !== 'function' &&
      Object.getPrototypeOf(this.realm.unwrap(exports as object));
    // An exported instance is a receiver like any other, with a state that is worth recording.
    if (typeof exports === 'function' || prototype === null || prototype === this.realm.objectPrototype)
      this.exportObjects.add(exports as object);
    if (this.namespaceObject) this.fillNamespace(this.namespaceObject, false);
    this.changed();
  }

  namespace(native: boolean): object {
    if (this.failure) return this.commonJs.exports as object;
    const { exports } = this.commonJs;
    // Without `esModuleInterop`, TypeScript code calls what it imports with `* as`.
    if (!native && !this.linkage && typeof exports === 'function' && !('__esModule' in exports)) {
      const callable = new Proxy(exports, { get: (fn, key) => (key === 'default' ? fn : Reflect.get(fn, key)) });
      this.realm.proxies.set(callable, exports);
      this.exportObjects.add(callable);
      return callable;
    }
    if (!this.namespaceObject) {
      this.namespaceObject = Object.create(null, { [Symbol.toStringTag]: { value: 'Module' } }) as object;
      this.exportObjects.add(this.namespaceObject);
      this.fillNamespace(this.namespaceObject, native);
      if (!Object.hasOwn(this.namespaceObject, '__esModule'))
        Object.defineProperty(this.namespaceObject, '__esModule', { value: true });
    }
    return this.namespaceObject;
  }

  private fillNamespace(namespace: object, native: boolean): void {
    for (const name of this.names().sort()) {
      if (Object.hasOwn(namespace, name)) continue;
      const get = (): unknown => {
        const value = this.read(name, native);
        return value === NOT_EXPORTED ? undefined : value;
      };
      // A probe may assign to it, as one way to fake an export.
      Object.defineProperty(namespace, name, { enumerable: true, get, set: (value) => this.override(name, value) });
    }
  }

  private dependency(index: number): Module | undefined {
    if (!this.dependencies[index]) this.linkLater?.(index);
    return this.dependencies[index];
  }

  /** The modules behind its `export *`s. A barrel's are loaded one by one, first the file that is named after `sought`. */
  private *starred(sought?: string): Generator<Module> {
    const { stars = [], imports = [], isBarrel } = this.linkage ?? {};
    const isNamesake = (index: number): boolean => !!imports[index]?.specifier.split(/[/.]/).includes(sought as string);
    for (const index of isBarrel && sought ? [...stars.filter(isNamesake), ...stars] : stars) {
      const module = this.dependency(index);
      if (module) yield module;
    }
  }

  private readCommonJs(name: string, native: boolean): unknown {
    const exports = this.commonJs.exports as Record<string, unknown> | undefined;
    if (this.failure || (this.exportsGlobal && name === 'default')) return exports;
    if (this.isFake && name in Object(exports)) return exports?.[name];
    if (name !== 'default') return this.isFake ? NOT_EXPORTED : exports?.[name];
    return !native && exports?.__esModule && 'default' in exports ? exports.default : exports;
  }
}

/** In an import cycle, an export may be read before its declaration has run. The importer hears of it again. */
function initialised(getter: () => unknown): unknown {
  try {
    return getter();
  } catch {
    return undefined;
  }
}
