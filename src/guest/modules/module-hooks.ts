import type { ModuleInfo, StatementInfo } from '../../protocol/compiled.js';
import type { Fault } from '../../protocol/guest.js';
import { variableBehind } from './lookup.js';
import type { Binder, Module } from './module.js';
import { ProbeHooks } from './probe-hooks.js';
import type { ModuleRegistry } from './registry.js';
import { dynamicImport } from './requests.js';

/** What compiled code knows as `__jinsta`: the recorder's hooks, and here the loader's. */
export class ModuleHooks extends ProbeHooks {
  readonly import: (specifier: unknown) => unknown;
  linked: Promise<void> | undefined;

  constructor(
    registry: ModuleRegistry,
    private readonly module: Module,
    info: ModuleInfo,
    isCase: boolean,
    makeMeta: () => object,
  ) {
    super(registry, module.file, info, isCase);
    let meta: object | undefined;
    this.import = Object.defineProperty((specifier: unknown) => dynamicImport(registry, module, specifier), 'meta', {
      get: () => (meta ??= makeMeta()),
    });
  }

  scope(evaluate: (code: string) => unknown, read: (index: number) => unknown): void {
    this.module.scope = { evaluate, variable: (name) => read(this.info.names.indexOf(name)) };
    this.variable = (name) => variableBehind(this.registry, this.module, name);
  }

  link(binders: Binder[], getters: (() => unknown)[]): void {
    this.module.binders = binders;
    this.info.linkage?.locals.forEach((name, i) => {
      this.module.getters.set(name, getters[i] as () => unknown);
    });
  }

  declared(...exports: string[]): void {
    if (this.module.inCycle) for (const name of exports) this.module.changed(name);
  }

  assigned<T>(value: T): T {
    if (this.module.inCycle || this.module.state === 'done') this.module.changed();
    return value;
  }

  /** Gives the stand-in for what a failed top-level statement would have made. */
  skip(index: number, error: unknown): object {
    const { faults } = this.runtime;
    const cause = faults.of(error);
    const { line, text, fills = [] } = this.info.statements[index] as StatementInfo;
    const fault: Fault =
      cause.kind === 'skipped' ? cause : { kind: 'skipped', file: this.module.file, line, text, cause };
    for (const name of fills) this.unfilled.set(name, fault);
    return faults.standIn(fault);
  }

  use<T>(value: T): T {
    return this.runtime.faults.use(value);
  }
}
