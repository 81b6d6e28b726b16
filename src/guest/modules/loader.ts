import { getOrCreate } from '../../collections.js';
import type { CompiledModule, How, ModuleInfo } from '../../protocol/compiled.js';
import type { Fault, ModuleFactory } from '../../protocol/guest.js';
import { followPromise } from '../../recorder/promises.js';
import { driverAt, type SeamName } from '../../resources/drivers.js';
import { ComponentCompiler } from '../components/component-compiler.js';
import type { ProbeApi } from '../runtime/environment.js';
import type { Runtime } from '../runtime/runtime.js';
import { Platform } from './builtins.js';
import { type CaseCode, codeInFile, detachedCode } from './case-code.js';
import { Linker } from './linker.js';
import { Module } from './module.js';
import { ModuleFakes } from './module-fakes.js';
import { ModuleHooks } from './module-hooks.js';
import type { ModuleRegistry } from './registry.js';
import { commonJsVariables, exportsOf } from './requests.js';
import { provideScriptGlobals } from './script-globals.js';
import { VariableFinder } from './variable-finder.js';

/** What starting a module costs besides its text, in the same unit: characters. */
const MODULE_WEIGHT = 4000;

/** Kept outside the loaders, so that no checkpoint has to look into a compiler. */
const compilers = new WeakMap<Loader, ComponentCompiler>();

/** One runtime's modules. */
export class Loader implements ModuleRegistry {
  /** A measure of what loading has cost, which is the same on every machine. */
  weight = 0;
  readonly modules = new Map<string, Module>();
  /** Of the case that runs in its file, if one does. */
  caseCode: CaseCode | undefined;
  readonly platform: Platform;
  readonly moduleFakes: ModuleFakes;
  private readonly linker: Linker;

  constructor(
    readonly runtime: Runtime,
    private readonly probeApi: (loader: Loader) => ProbeApi,
  ) {
    runtime.finder = new VariableFinder(this);
    this.moduleFakes = new ModuleFakes(runtime);
    this.platform = new Platform(this, probeApi(this));
    runtime.context.slot.current = this.platform.environment;
    this.linker = new Linker({
      faults: runtime.faults,
      within: runtime.context.prelude.within,
      find: (from, specifier) => this.find(from.file, specifier, 'import'),
      evaluate: (module) => this.evaluate(module),
      warn: (warning) => runtime.hostCache.host.warn(warning),
    });
  }

  /** Runs a file, unless it has run. It may still be waiting, or have a `failure`. */
  open(file: string, orEmpty = false): Module {
    const module = this.code(file, orEmpty);
    this.evaluate(module);
    return module;
  }

  openCase(host: Module, compiled: CompiledModule): Module {
    const { info } = compiled;
    const module = this.create(host.file, info);
    if (host.info?.undeclared)
      provideScriptGlobals(
        this,
        (info.undeclared ?? []).filter((name) => !host.info?.names.includes(name)),
      );
    const factory = (): ModuleFactory => {
      this.caseCode = codeInFile(this.runtime.context, host, compiled);
      return this.caseCode.factory;
    };
    this.start(module, info, factory, true);
    return module;
  }

  /** Runs code that was compiled as a case is, outside its file. `scope` has the names that it doesn't declare. */
  openDetached(file: string, compiled: CompiledModule, scope?: object): Module {
    const module = this.create(file, compiled.info);
    this.start(module, compiled.info, () => detachedCode(this.runtime.context, compiled, scope).factory, true);
    return module;
  }

  find(from: string, specifier: string, how: How): Module {
    const fake = this.moduleFakes.find(from, specifier, how);
    if (!fake) return this.findReal(from, specifier, how);
    const original = (): unknown => exportsOf(this, this.findReal(from, specifier, how), specifier);
    return Object.assign(
      this.data(fake.name, () => fake.make(original)),
      { isFake: true },
    );
  }

  private findReal(from: string, specifier: string, how: How): Module {
    const { hostCache, context } = this.runtime;
    const found = hostCache.resolve(from, specifier, how);
    switch (found.kind) {
      case 'code': {
        const driver = this.driverAt(found.file);
        if (!driver?.isReplaced) return this.code(found.file, false, found.query);
        return this.data(`driver:${found.file}`, () => this.replayDriver(driver.seam, { exports: undefined }));
      }
      case 'component':
        return this.modules.get(found.file) ?? this.component(found.file, specifier);
      case 'text':
        return this.data(`text:${found.file}`, () => hostCache.host.text(found.file));
      case 'unknown':
        return this.failed(this.create(specifier), this.runtime.faults.errorFor({ kind: 'unknownImport', specifier }));
      case 'builtin':
        return this.data(`node:${found.name}`, () => this.platform.builtin(found.name));
      case 'json':
        return this.data(found.file, () => context.prelude.parseJson(hostCache.host.text(found.file) ?? ''));
      case 'addon':
        return this.data(found.file, () =>
          this.runtime.faults.raise({ kind: 'blocked', api: `The native addon ${specifier}` }),
        );
      case 'stylesheet':
        return this.data(`stylesheet:${found.file}`, context.prelude.classNames);
      case 'asset':
        return Object.assign(
          this.data(`asset:${found.file}`, () => found.file),
          { isAsset: true },
        );
      case 'unresolved':
        return this.failed(this.create(specifier), this.notFound(specifier, how));
    }
  }

  evaluate(module: Module): void {
    const { info, file } = module;
    if (module.state !== 'new' || !info) return;
    if (info.undeclared) provideScriptGlobals(this, info.undeclared);
    const { runtime } = this;
    const start = (): void => this.start(module, info, () => this.factoryOf(file), false);
    runtime.hasPackages ||= !!info.isPackage;
    if (info.isPackage) runtime.uncounted(start);
    else start();
    const driver = !module.failure && this.driverAt(file);
    if (driver) this.guard(module, () => this.replayDriver(driver.seam, module.commonJs));
  }

  /** Only a recorded case has drivers. */
  private driverAt(file: string): ReturnType<typeof driverAt> {
    const { tape } = this.runtime.effects;
    const driver = tape && driverAt(file);
    return driver?.isOnlySlow && !tape?.knows(driver.seam) ? undefined : driver;
  }

  /** Has a driver take a recorded case's saved answers, and gives its exports. */
  private replayDriver(seam: SeamName, module: { exports: unknown }): unknown {
    const replay = this.platform.environment.exportOf('answering', 'replayDriver');
    Reflect.apply(replay as () => void, undefined, [seam, module]);
    return module.exports;
  }

  notFound(specifier: string, how: How): Error {
    const code = how === 'import' ? 'ERR_MODULE_NOT_FOUND' : 'MODULE_NOT_FOUND';
    const error = this.runtime.realm.error(`Cannot find module '${specifier}'`, 'Error', code);
    return this.runtime.faults.missing(error, specifier);
  }

  private factoryOf(file: string): ModuleFactory {
    const { hostCache, context, checkpoint, hooked, faults } = this.runtime;
    const variant = checkpoint?.isOpen ? 'rewindable' : hooked ? 'hooked' : 'plain';
    const made = hostCache.factory(file, context, variant);
    if (typeof made !== 'function') throw faults.errorFor({ kind: 'broken', problem: made });
    return variant === 'rewindable' ? (made(checkpoint) as ModuleFactory) : made;
  }

  private create(file: string, info?: ModuleInfo): Module {
    return new Module(file, info, this.runtime.realm, this.runtime.exportObjects);
  }

  /** A file's module, which may not have run yet. As in Node, each query gives a copy of its own. */
  code(file: string, orEmpty: boolean, query = ''): Module {
    return getOrCreate(this.modules, file + query, () => {
      const loaded = this.runtime.hostCache.load(file, orEmpty);
      if (loaded.state === 'absent') return this.failed(this.create(file), this.notFound(file, 'require'));
      if (loaded.state === 'broken')
        return this.failed(
          this.create(file),
          this.runtime.faults.errorFor({ kind: 'broken', problem: loaded.problem }),
        );
      this.weight += loaded.size + MODULE_WEIGHT;
      return this.create(file, loaded.info);
    });
  }

  private component(file: string, specifier: string): Module {
    const { runtime } = this;
    runtime.hasComponents = true;
    if (runtime.hostCache.host.hasComponent(file)) return this.code(file, false);
    const known = compilers.get(this);
    // A runtime may serve a later task, by which time the files that its compiler remembers may have changed.
    const compiler =
      known?.hostCache === runtime.hostCache
        ? known
        : new ComponentCompiler(runtime, (own) => new Loader(own, this.probeApi));
    compilers.set(this, compiler);
    const fault = compiler.compile(file, specifier);
    return fault ? this.failed(this.create(file), runtime.faults.errorFor(fault)) : this.code(file, false);
  }

  private data(key: string, make: () => unknown): Module {
    return getOrCreate(this.modules, key, () => {
      this.runtime.hasRunCode = true;
      const module = this.create(key);
      this.guard(module, () => {
        module.commonJs.exports = make();
      });
      module.finish();
      return module;
    });
  }

  private failed(module: Module, error: unknown): Module {
    const fault: Fault = this.runtime.faults.of(error);
    module.failure = { error, fault };
    module.commonJs.exports = this.runtime.faults.standIn({
      kind: 'skipped',
      file: module.file,
      line: 1,
      text: module.file,
      cause: fault,
    });
    module.state = 'done';
    return module;
  }

  private guard(module: Module, work: () => unknown): unknown {
    const { runtime } = this;
    const outer = runtime.loadingFile;
    if (module.info) runtime.loadingFile = module.file;
    try {
      return runtime.recorder.whileLoading(work);
    } catch (error) {
      return this.failed(module, error);
    } finally {
      runtime.loadingFile = outer;
    }
  }

  private start(module: Module, info: ModuleInfo, factory: () => ModuleFactory, isCase: boolean): void {
    const { runtime } = this;
    runtime.hasRunCode ||= !info.onlyDeclares;
    const { commonJs } = module;
    // A case has none of these of its own. It sees those of its file.
    const variables = isCase ? [] : commonJsVariables(this, module);
    const hooks = new ModuleHooks(this, module, info, isCase);
    const body = (): ReturnType<ModuleFactory> => factory()(hooks, runtime.context.prelude.eval, ...variables);
    module.state = 'linking';
    this.guard(module, () => {
      if (info.linkage)
        this.linker.run(
          module,
          info.linkage,
          () => (info.linkage?.givesDefault ? exportDefault(module, body()) : this.pause(module, body(), hooks)),
          (work) => this.guard(module, work),
        );
      else Reflect.apply(body(), commonJs.exports, variables);
    });
    if (module.state !== ('waiting' as string) && (!info.linkage || module.failure)) module.finish();
    Object.assign(commonJs, { loaded: true });
  }

  /** Runs an ES module's code up to where it has linked. */
  private pause(module: Module, body: () => unknown, hooks: ModuleHooks): () => unknown {
    if (!module.info?.linkage?.async) {
      const steps = body();
      const next = (): unknown => Reflect.apply(GENERATOR_NEXT, steps, []);
      next();
      return next;
    }
    let release: () => void;
    hooks.linked = new Promise<void>((resolve) => {
      release = resolve;
    });
    const running = body();
    return () => {
      release();
      return new Promise<void>((done) => {
        followPromise(
          this.runtime.realm,
          running,
          () => done(),
          (error) => done(void this.failed(module, error)),
        );
      });
    };
  }
}

/** For code that has given its one export, and has nothing left to run once its imports have. */
function exportDefault(module: Module, value: unknown): () => void {
  module.getters.set('default', () => value);
  return () => {};
}

const GENERATOR_NEXT: () => unknown = (function* () {})().next;
