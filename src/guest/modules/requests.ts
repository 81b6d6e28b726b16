import type { How } from '../../protocol/compiled.js';
import { virtualPath } from '../../protocol/compiled.js';
import type { Module } from './module.js';
import type { ModuleRegistry } from './registry.js';

// The ways that running code reaches other modules: `require` and `import()`.

function succeeded(registry: ModuleRegistry, module: Module): Module {
  if (!module.failure) return module;
  // Only a failure that plain Node would have too is the code's own to catch.
  if (module.failure.fault.kind !== 'threw') registry.runtime.faults.raise(module.failure.fault);
  throw module.failure.error;
}

function opened(registry: ModuleRegistry, from: string, specifier: unknown, how: How): Module {
  const module = registry.find(from, String(specifier), how);
  registry.evaluate(module);
  return module;
}

export function resolvePath(registry: ModuleRegistry, from: string, specifier: string, how: How): string {
  const found = registry.runtime.hostCache.resolve(from, String(specifier), how);
  if (found.kind === 'unresolved') throw registry.notFound(specifier, how);
  return found.kind === 'builtin' ? specifier : virtualPath(found.file);
}

/** Runs a module, and gives what `require` would. */
export function exportsOf(registry: ModuleRegistry, module: Module, specifier: string): unknown {
  registry.evaluate(module);
  if (succeeded(registry, module).state !== 'waiting') {
    if (!module.linkage) return module.fakedWhole ?? module.commonJs.exports;
    const chosen = module.linkage.locals.includes('module.exports');
    return chosen ? module.read('module.exports', false) : module.namespace(false);
  }
  const message = `require() cannot load ${specifier}, which has a top-level await`;
  throw registry.runtime.realm.error(message, 'Error', 'ERR_REQUIRE_ASYNC_MODULE');
}

export function createRequire(registry: ModuleRegistry, from: string): (specifier: string) => unknown {
  const { realm } = registry.runtime.context;
  const require = (specifier: string): unknown =>
    registry.runtime.faults.guarded(() =>
      exportsOf(registry, registry.find(from, String(specifier), 'require'), specifier),
    );
  const resolve = (specifier: string): string => resolvePath(registry, from, specifier, 'require');
  // Deleting an entry is how code has a file loaded anew.
  const cache = new Proxy(realm.object(), {
    deleteProperty(entries, path) {
      for (const [key, { file, state }] of registry.modules)
        if (virtualPath(file) === path && state === 'done' && registry.runtime.format.servesApplications)
          registry.modules.delete(key);
      return Reflect.deleteProperty(entries, path);
    },
    set: () => registry.runtime.faults.raise({ kind: 'absent', name: 'Adding to require.cache' }),
  });
  // `main` is no module's own, so that `require.main === module` never starts a program.
  return Object.assign(require, { resolve, main: realm.object(), cache, extensions: realm.object() });
}

/** A module's `__filename` and `__dirname`. */
export function pathsOf({ file }: Module): { filename: string; dirname: string } {
  const filename = virtualPath(file);
  return { filename, dirname: filename.slice(0, filename.lastIndexOf('/')) || '/' };
}

/** Fills in `module`, and gives CommonJS's five variables in their order. */
export function commonJsVariables(registry: ModuleRegistry, module: Module): unknown[] {
  const { format, mainFile } = registry.runtime;
  const { filename, dirname } = pathsOf(module);
  const require = createRequire(registry, module.file);
  const commonJs = Object.assign(module.commonJs, { id: filename, filename, path: dirname, loaded: false, require });
  // Older programs ask for it as newer ones ask for `require.main`.
  if (format.servesApplications) Object.assign(commonJs, { parent: Reflect.get(require, 'main') });
  if (module.file === mainFile) {
    Reflect.set(require, 'main', commonJs);
    Object.assign(commonJs, { parent: null });
  }
  return [commonJs.exports, require, commonJs, filename, dirname];
}

export function dynamicImport(registry: ModuleRegistry, from: Module, specifier: unknown): unknown {
  const native = from.info?.linkage?.native ?? false;
  const { prelude, realm } = registry.runtime.context;
  const opening = Promise.resolve().then(prelude.within(() => opened(registry, from.file, specifier, 'import')));
  return new (realm.builtin('Promise'))((resolve: (value: unknown) => void, reject: (error: unknown) => void) => {
    opening
      .then(async (module) => {
        await module.finished;
        resolve(succeeded(registry, module).namespace(native));
      })
      .catch(reject);
  });
}
