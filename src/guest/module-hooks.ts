import type { ModuleInfo, StatementInfo } from '../source/compiled.js';
import { CallHooks } from './call-hooks.js';
import type { Binder, Module } from './module.js';
import { dynamicImport } from './requests.js';
import type { World } from './world.js';

/** What compiled code knows as `__jinsta`: the recorder's hooks, and here the loader's. */
export class ModuleHooks extends CallHooks {
  readonly import: (specifier: unknown) => unknown;
  linked: Promise<void> | undefined;

  constructor(world: World, module: Module, info: ModuleInfo, isCase: boolean, makeMeta: () => object) {
    super(world, module, info, isCase);
    let meta: object | undefined;
    this.import = Object.defineProperty((specifier: unknown) => dynamicImport(world, module, specifier), 'meta', {
      get: () => (meta ??= makeMeta()),
    });
  }

  scope(evaluate: (code: string) => unknown, read: (index: number) => unknown): void {
    this.module.scope = { evaluate, variable: (name) => read(this.info.names.indexOf(name)) };
  }

  link(binders: Binder[], getters: (() => unknown)[]): void {
    this.module.binders = binders;
    this.info.linkage?.locals.forEach((name, i) => {
      this.module.getters.set(name, getters[i] as () => unknown);
    });
  }

  declared(): void {
    if (this.module.inCycle) this.module.changed();
  }

  assigned<T>(value: T): T {
    if (this.module.inCycle || this.module.state === 'done') this.module.changed();
    return value;
  }

  /** Gives the stand-in for what a failed top-level statement would have made. */
  skip(index: number, error: unknown): object {
    const { faults } = this.world;
    const cause = faults.of(error);
    const statement = this.info.statements[index] as StatementInfo;
    return faults.standIn(
      cause.kind === 'skipped' ? cause : { kind: 'skipped', file: this.module.file, ...statement, cause },
    );
  }

  use<T>(value: T): T {
    return this.world.faults.use(value);
  }
}
