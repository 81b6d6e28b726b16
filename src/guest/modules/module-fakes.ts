import type { How } from '../../protocol/compiled.js';
import { virtualPath } from '../../protocol/compiled.js';
import type { Fault } from '../../protocol/guest.js';
import { isPromise } from '../../recorder/promises.js';
import type { Runtime } from '../runtime/runtime.js';

/** It is handed the way to the real module's exports, for a fake that keeps some of them. */
export type Factory = (original: () => unknown) => unknown;

/** The modules that `$fake.module` has replaced. */
export class ModuleFakes {
  /** Evaluates code among the running probe's variables. */
  probeScope: ((code: string) => unknown) | undefined;
  private readonly factories = new Map<string, { specifier: string; factory: Factory }>();

  constructor(private readonly runtime: Runtime) {}

  /** The first fake of a module counts, so that a case's wins over the setup file's. Gives the keys that are new. */
  add(from: string, specifier: string, factory: Factory): string[] {
    const keys = (['import', 'require'] as const).map((how) => this.keyOf(from, specifier, how));
    const added = [...new Set(keys)].filter((key) => !this.factories.has(key));
    for (const key of added) this.factories.set(key, { specifier, factory });
    return added;
  }

  /** The way to make the exports that stand for an import, if it is faked. Both halves of a dual package get one `name`. */
  find(from: string, specifier: string, how: How): { name: string; make: Factory } | undefined {
    const fake = this.factories.size > 0 ? this.factories.get(this.keyOf(from, specifier, how)) : undefined;
    return (
      fake && {
        name: `fake:${fake.specifier}`,
        make: (original) => this.exportsOf(fake.specifier, fake.factory, original),
      }
    );
  }

  private exportsOf(specifier: string, factory: Factory, original: () => unknown): unknown {
    const { faults, realm } = this.runtime;
    const what = `$fake.module(${JSON.stringify(specifier)})`;
    const refuse = (cause: Fault): never => faults.raise({ kind: 'setUp', what, cause });
    let exports: unknown;
    try {
      exports = factory(original);
    } catch (error) {
      refuse(faults.of(error));
    }
    if (Object(exports) !== exports || isPromise(realm, exports))
      refuse({
        kind: 'threw',
        error: 'its function must return the exports, as in () => ({ name: value }), and not a promise',
      });
    // Compiled code takes `default` for the default export only where it sees this mark.
    if (Object.hasOwn(exports as object, 'default'))
      Reflect.defineProperty(exports as object, '__esModule', { value: true });
    return exports;
  }

  /** A module that isn't there, such as generated code, can be faked too, and is known by where it would be. */
  private keyOf(from: string, specifier: string, how: How): string {
    const found = this.runtime.hostCache.resolve(from, specifier, how);
    if (found.kind !== 'unresolved') return found.kind === 'builtin' ? `node:${found.name}` : found.file;
    const path = virtualPath(`${from}/../${specifier}`.replaceAll('/./', '/'));
    return specifier.startsWith('.') ? path.replace(/(\/index)?(\.[cm]?[jt]sx?)?$/, '') : specifier;
  }
}
