import { hasHooks } from '../../protocol/compiled.js';
import type { Loader } from '../modules/loader.js';
import type { Factory } from '../modules/module-fakes.js';

type Fn = (...args: unknown[]) => unknown;

function fakeProjectFunction(loader: Loader, fn: Fn, replacement: Fn): boolean {
  const isClass = /^class\b/.test(Function.prototype.toString.call(fn));
  const site = hasHooks(fn) && !isClass ? loader.runtime.recorder.identify(fn) : undefined;
  if (!site) return false;
  site.replacement = replacement;
  site.quieten(false);
  return true;
}

/** Replaces a package's or Node's function wherever it is exported, which reaches imports and `module.fn()` alike. */
function fakeExport(loader: Loader, fn: Fn, replacement: Fn): boolean {
  let found = loader.platform.redirect(fn, replacement);
  for (const module of [...loader.modules.values()]) {
    if (module.failure || loader.runtime.faults.behindStandIn(module.commonJs.exports)) continue;
    const exports = Object(module.commonJs.exports);
    for (const name of module.names()) {
      // Reading a getter of CommonJS exports could load, or do, anything.
      const value =
        module.linkage || name === 'default'
          ? module.read(name, false)
          : Object.getOwnPropertyDescriptor(exports, name)?.value;
      if (value !== fn) continue;
      module.override(name, replacement);
      found = true;
    }
  }
  return found;
}

/** `$fake(fn, replacement)` and `$fake(object, key, replacement)`. */
export function fake(loader: Loader, target: unknown, ...rest: unknown[]): void {
  const refuse = (message: string): never => {
    throw loader.runtime.realm.error(`$fake: ${message}`, 'TypeError');
  };
  loader.runtime.recorder.noteDependency();

  if (rest.length > 1) {
    if (Object(target) !== target) refuse('with three arguments, the first must be an object');
    loader.runtime.checkpoint?.noteReshaping(target as object);
    const [key, value] = rest as [PropertyKey, unknown];
    if (!Reflect.defineProperty(target as object, key, { value, writable: true, configurable: true }))
      Reflect.set(target as object, key, value);
    return;
  }
  const [replacement] = rest;
  if (typeof target !== 'function' || typeof replacement !== 'function') {
    refuse('call it as $fake(fn, replacement) or $fake(object, "key", replacement)');
  }
  const [fn, impl] = [target as Fn, replacement as Fn];
  const { faults, recorder } = loader.runtime;
  if (faults.standIns.redirect(fn, impl)) return;
  const isHooked = fakeProjectFunction(loader, fn, impl);
  // Hooks are silent while modules load, so the setup file's fakes must reach the importers too.
  const isExported = (!isHooked || recorder.loading) && fakeExport(loader, fn, impl);
  if (!isHooked && !isExported) {
    refuse('that is neither a function of the project nor an export. Use $fake(object, "key", replacement)');
  }
}

/** `$fake.module(specifier, factory)`. A probe's own calls have been made already, before anything loaded. */
export function fakeModule(loader: Loader, specifier: unknown, factory: unknown): void {
  const { faults, recorder, loadingFile } = loader.runtime;
  const refuse = (error: string): never =>
    faults.raise({ kind: 'setUp', what: '$fake.module', cause: { kind: 'threw', error } });
  if (typeof specifier !== 'string' || typeof factory !== 'function')
    refuse("call it as $fake.module('./file.js', () => ({ name: value }))");
  recorder.noteDependency();
  const keys = loader.moduleFakes.add(
    loadingFile ?? recorder.session?.file ?? '',
    specifier as string,
    factory as Factory,
  );
  const isTooLate = keys.some((key) => !key.startsWith('node:') && (loader.modules.get(key)?.state ?? 'new') !== 'new');
  if (isTooLate)
    refuse(
      `${specifier} has loaded already. Call $fake.module in the probe itself, or in a setup file that doesn't import it`,
    );
}
