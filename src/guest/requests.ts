import type { How } from '../source/compiled.js';
import type { Module } from './module.js';
import { virtualPath } from './stack.js';
import type { World } from './world.js';

// The ways that running code reaches other modules: `require`, `import()` and `import.meta`.

function succeeded(world: World, module: Module): Module {
  if (!module.failure) return module;
  // Only a failure that plain Node would have too is the code's own to catch.
  if (module.failure.fault.kind !== 'threw') world.faults.raise(module.failure.fault);
  throw module.failure.error;
}

function opened(world: World, from: string, specifier: unknown, how: How): Module {
  const module = world.loader.find(from, String(specifier).replace(/^file:\/\//, ''), how);
  world.loader.evaluate(module);
  return module;
}

function resolvePath(world: World, from: string, specifier: string, how: How): string {
  const found = world.catalog.resolve(from, String(specifier), how);
  if (found.kind === 'unresolved') throw world.loader.notFound(specifier, how);
  return found.kind === 'builtin' ? specifier : virtualPath(found.file);
}

export function createRequire(world: World, from: string): (specifier: string) => unknown {
  const { realm } = world.context;
  const require = (specifier: string): unknown => {
    const module = succeeded(world, opened(world, from, specifier, 'require'));
    if (module.state !== 'waiting') return module.linkage ? module.namespace(false) : module.commonJs.exports;
    throw world.context.error(
      `require() cannot load ${specifier}, which has a top-level await`,
      'Error',
      'ERR_REQUIRE_ASYNC_MODULE',
    );
  };
  const resolve = (specifier: string): string => resolvePath(world, from, specifier, 'require');
  // `main` is no module's own, so that `require.main === module` never starts a program.
  return Object.assign(require, { resolve, main: realm.object(), cache: realm.object(), extensions: realm.object() });
}

export function dynamicImport(world: World, from: Module, specifier: unknown): unknown {
  const native = from.info?.linkage?.native ?? false;
  const { prelude, realm } = world.context;
  const opening = Promise.resolve().then(prelude.within(() => opened(world, from.file, specifier, 'import')));
  return new (realm.builtin('Promise'))((resolve: (value: unknown) => void, reject: (error: unknown) => void) => {
    opening
      .then(async (module) => {
        await module.finished;
        resolve(succeeded(world, module).namespace(native));
      })
      .catch(reject);
  });
}

export function importMeta(world: World, file: string, filename: string, dirname: string): object {
  const resolve = (specifier: string): string =>
    resolvePath(world, file, specifier, 'import').replace(/^\//, 'file:///');
  const env = Object.assign(world.context.realm.object(), world.settings.env);
  return Object.assign(Object.create(null), {
    url: `file://${encodeURI(filename)}`,
    filename,
    dirname,
    main: false,
    resolve,
    env,
  });
}
