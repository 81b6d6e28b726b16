import type { ModuleInfo, StatementInfo } from '../../protocol/compiled.js';
import type { Fault } from '../../protocol/guest.js';
import { NEVER_HEARD } from '../../recorder/recorder.js';
import { SwitchHooks } from '../mutate/switch-hooks.js';
import { isSlip } from '../runtime/faults.js';
import { importMeta } from './import-meta.js';
import { variableBehind } from './lookup.js';
import type { Binder, Module } from './module.js';
import type { ModuleRegistry } from './registry.js';
import { dynamicImport } from './requests.js';

/** What compiled code knows as `__jinsta`: the recorder's hooks, and here the loader's. */
export class ModuleHooks extends SwitchHooks {
  linked: Promise<void> | undefined;
  private meta: object | undefined;

  constructor(
    registry: ModuleRegistry,
    private readonly module: Module,
    info: ModuleInfo,
    isCase: boolean,
  ) {
    super(registry, module.file, info, isCase);
    if (module.file === registry.runtime.settings.setup) this.quiet.fill(NEVER_HEARD);
  }

  /** Both `import(…)` and `import.meta`. */
  get import(): (specifier: unknown) => unknown {
    const { registry, module } = this;
    return Object.defineProperty((specifier: unknown) => dynamicImport(registry, module, specifier), 'meta', {
      get: () => (this.meta ??= importMeta(registry, module)),
    });
  }

  scope(evaluate: (code: string) => unknown, read: (index: number) => unknown): void {
    this.module.scope = { evaluate, variable: (name) => read(this.info.names.indexOf(name)) };
    this.variable = (name) => variableBehind(this.registry, this.module, name);
  }

  link(binders: Binder[], getters: (() => unknown)[]): void {
    this.module.binders = binders;
    const names = this.info.linkage?.locals ?? [];
    for (let i = 0; i < getters.length; i++) this.module.getters.set(names[i] as string, getters[i] as () => unknown);
  }

  declared(...exports: string[]): void {
    if (this.module.inCycle) for (const name of exports) this.module.changed(name);
  }

  assigned<T>(value: T): T {
    if (this.module.inCycle || this.module.state === 'done') this.module.changed();
    return value;
  }

  /** Gives the way to make a stand-in for each thing that a failed top-level statement would have made. */
  skip(index: number, error: unknown): () => object {
    const { faults } = this.runtime;
    const { host } = this.runtime.hostCache;
    this.unquote(error);
    const cause = faults.of(error);
    const { fills = [], receiver, ...statement } = this.info.statements[index] as StatementInfo;
    const fault: Fault = cause.kind === 'skipped' ? cause : { kind: 'skipped', file: this.file, ...statement, cause };
    for (const name of fills) this.unfilled.set(name, fault);
    this.module.skipped.push({ fault, receiver });
    if (!this.isCase && isSlip(cause))
      host.warn({ kind: 'loading', file: this.file, line: statement.line, error: cause.error });
    const wouldRead = cause.kind === 'blocked' && cause.allow === 'read' && !statement.declares && fills.length === 0;
    if (wouldRead && this.runtime.isProbe)
      host.warn({ kind: 'unread', file: this.file, line: statement.line, error: statement.text });
    return () => faults.standIn(fault);
  }

  /** Reads a global that only browsers have, or only Node. Its absence is a problem, even where the code catches the error. */
  browser(read: () => unknown): unknown {
    try {
      return read();
    } catch (error) {
      const fault = this.runtime.faults.behind(error);
      if (fault?.kind === 'dom' || fault?.kind === 'absent') this.runtime.recorder.notice(fault);
      throw error;
    }
  }

  configures(): void {
    this.runtime.isConfigured ||= !this.runtime.recorder.loading;
  }

  lend(evaluate: (code: string) => unknown): void {
    this.registry.moduleFakes.probeScope = evaluate;
  }

  /** What tsc would have written into a decorator's metadata for a type of this name. */
  designType(read: () => unknown): unknown {
    const { realm, faults, recorder } = this.runtime;
    let type: unknown;
    try {
      type = recorder.whileLoading(read);
    } catch {
      // It is only a type, and so has no variable.
    }
    const lack = faults.behindStandIn(type);
    const isOnlyType = lack?.kind === 'skipped' && lack.cause.kind === 'threw' && lack.cause.missing !== undefined;
    if (typeof type === 'function' && !isOnlyType) return type;
    const members = typeof type === 'object' && type !== null ? Object.entries(type) : [];
    if (members.length > 0 && members.every(([, value]) => typeof value === 'string')) return realm.builtin('String');
    const isNumericEnum =
      members.length > 0 && members.every(([key, value]) => `${Reflect.get(type as object, value)}` === key);
    return realm.builtin(isNumericEnum ? 'Number' : 'Object');
  }

  carry(awaited: unknown): unknown {
    return this.runtime.asyncContext.carry(awaited);
  }

  carryEach(iterable: unknown): unknown {
    return this.runtime.asyncContext.carryEach(iterable);
  }

  use<T>(value: T): T {
    return this.runtime.faults.use(value);
  }
}
