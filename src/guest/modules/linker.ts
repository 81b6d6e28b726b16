import type { ImportInfo, Linkage } from '../../protocol/compiled.js';
import type { Fault, Host } from '../../protocol/guest.js';
import type { Prelude } from '../runtime/environment.js';
import type { Faults } from '../runtime/faults.js';
import { isSlip } from '../runtime/faults.js';
import { type Module, NOT_EXPORTED } from './module.js';

export interface LinkerTools {
  faults: Faults;
  within: Prelude['within'];
  /** The module behind an import. One that can't be found comes back with a `failure`. */
  find: (from: Module, specifier: string) => Module;
  /** Runs a module unless it has started already. */
  evaluate: (module: Module) => void;
  warn: Host['warn'];
}

/** Runs ES modules: their imports first, then their bodies, with each import's variables kept up to date. */
export class Linker {
  private readonly stack: Module[] = [];
  /** Modules with a top-level `await` that a barrel has just loaded. The importer must wait for them in the barrel's place. */
  private readonly lateWaits: Module[] = [];

  constructor(private readonly tools: LinkerTools) {}

  /** `start` runs the code up to its pause, and gives the way to run the rest. `guard` catches what the rest throws. */
  run(module: Module, linkage: Linkage, start: () => () => unknown, guard: (work: () => unknown) => unknown): void {
    const resume = start();
    this.stack.push(module);
    try {
      if (linkage.isBarrel) module.linkLater = (index) => this.linkLate(module, linkage, index);
      else for (const [index, request] of linkage.imports.entries()) this.link(module, linkage, request, index);
    } finally {
      this.stack.pop();
    }
    const waits = [...module.dependencies, ...this.lateWaits.splice(0)].flatMap((each) =>
      each.state === 'waiting' ? [each.finished] : [],
    );
    if (waits.length === 0 && !linkage.async) {
      guard(resume);
      module.finish();
      return;
    }
    module.state = 'waiting';
    const body = this.tools.within(() => guard(resume));
    const running = waits.length > 0 ? Promise.all(waits).then(body) : Promise.resolve(body(undefined));
    module.finished = running.then(() => module.finish());
  }

  private linkLate(barrel: Module, linkage: Linkage, index: number): void {
    this.link(barrel, linkage, linkage.imports[index] as ImportInfo, index);
    const dependency = barrel.dependencies[index];
    if (dependency?.state === 'waiting') this.lateWaits.push(dependency);
  }

  private link(module: Module, linkage: Linkage, request: ImportInfo, index: number): void {
    const dependency = this.tools.find(module, request.specifier);
    module.dependencies[index] = dependency;
    const starred = linkage.stars.includes(index);
    const reexports = linkage.reexports.filter(({ from }) => from === index);
    const imported = new Set<string>();
    const read = (name: string): unknown => {
      imported.add(name);
      return this.importedValue(module, dependency, request, name, linkage.native);
    };
    const bind = (only?: string): void => {
      if (only === undefined || imported.size === 0 || imported.has(only)) module.binders[index]?.(read);
      if (starred || (only === undefined && reexports.length > 0)) module.changed(only);
      for (const { name, as } of reexports) if (name === only) module.changed(as);
    };
    dependency.listeners.push(bind);
    if (dependency.state === 'new') this.tools.evaluate(dependency);
    else {
      if (dependency.state === 'linking') this.enterCycle();
      bind();
    }
  }

  /** The modules in a cycle may call each other's functions early, so those functions' imports must be set early too. */
  private enterCycle(): void {
    for (const module of this.stack.filter(({ inCycle }) => !inCycle)) {
      module.inCycle = true;
      module.changed();
    }
  }

  private importedValue(
    module: Module,
    dependency: Module,
    request: ImportInfo,
    name: string,
    native: boolean,
  ): unknown {
    const { line, text, specifier } = request;
    const skipped = (cause: Fault): unknown =>
      this.tools.faults.standIn({ kind: 'skipped', file: module.file, line, text, specifier, declares: name, cause });
    const warn = (error: string): void => {
      if (module.scope) this.tools.warn({ kind: 'loading', file: module.file, line, error });
    };
    if (dependency.failure) {
      const { fault } = dependency.failure;
      if (isSlip(fault)) warn(fault.error);
      return skipped(fault);
    }
    const standsIn = this.tools.faults.behindStandIn(dependency.commonJs.exports);
    if (standsIn) return dependency.commonJs.exports;
    if (dependency.isAsset && name !== 'default' && name !== '*')
      return skipped({ kind: 'unknownImport', specifier: `{ ${name} } from ${request.specifier}` });
    const value = dependency.read(name, native);
    if (value !== NOT_EXPORTED) return value;
    const cause = dependency.dependencies.find((each) => each.failure)?.failure?.fault;
    const error = `${dependency.isFake ? 'The fake of ' : ''}${request.specifier} has no export named ${name}`;
    if (dependency.state !== 'done') return undefined;
    // In TypeScript the name may be a type's.
    if (!cause && /\.m?jsx?$/.test(module.file) && !dependency.isFake) warn(error);
    return skipped(cause ?? { kind: 'threw', error, missing: '' });
  }
}
