import { type CompiledModule, hasHooks } from '../../protocol/compiled.js';
import { functionKey } from '../../values/call.js';
import { functionName } from '../../values/reflect.js';
import type { Loader } from '../modules/loader.js';
import { assignIn, holds } from '../modules/lookup.js';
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

/** The replacement behind each function that `callingInstead` made, which a later `$fake` of it changes. */
const replacements = new WeakMap<Fn, Fn>();

/** Calls go to `replacement`, and all else to `fn`, so that `axios.get` is still there when `axios` is faked. */
function callingInstead({ runtime: { realm } }: Loader, fn: Fn, replacement: Fn): Fn {
  const present = (): Fn => replacements.get(proxy) as Fn;
  const proxy: Fn = new Proxy(fn, {
    apply: (_, self, args) => Reflect.apply(present(), self, args),
    construct: (_, args) => Object(present().prototype ? Reflect.construct(present(), args) : present()(...args)),
  });
  realm.proxies.set(proxy, fn);
  replacements.set(proxy, replacement);
  return proxy;
}

/** What `require` gave is a copy, which no change to the exports reaches. */
function fakeVariables(loader: Loader, fn: Fn, faked: Fn): void {
  for (const { scope, info } of loader.modules.values()) {
    for (const name of scope ? (info?.names ?? []) : []) {
      try {
        if (scope && holds(scope, name, fn)) assignIn(scope.evaluate, name, faked);
      } catch {
        // A constant that doesn't come straight from `require` keeps the real function.
      }
    }
  }
  loader.caseCode?.refresh?.();
}

function expectUse({ runtime }: Loader, name: string, replacement: unknown): void {
  if (runtime.isProbe && typeof replacement === 'function')
    runtime.fakes.push({ name, code: Function.prototype.toString.call(replacement) });
}

/** The names of what a probe has faked with a function of its own that never ran. That function's hook tells. */
export function unusedFakes({ runtime }: Loader, file: string, probe: CompiledModule): string[] {
  return runtime.fakes.flatMap(({ name, code }) => {
    const [, index, rest = ''] = /__jinsta\.(?:enter|start)\((\d+)([^;]*)/.exec(code) ?? [];
    // The functions that one helper makes share their text, and can't be told apart by it.
    const info = probe.code.includes(code) && !rest.includes(',__jm)') && probe.info.functions[Number(index)];
    return info && !runtime.recorder.reached.has(functionKey({ file, fn: info.fn })) ? name : [];
  });
}

/** Replaces a package's or Node's function wherever it is exported, which reaches imports and `module.fn()` alike. */
function fakeExport(loader: Loader, fn: Fn, replacement: Fn): boolean {
  if (replacements.has(fn)) {
    replacements.set(fn, replacement);
    return true;
  }
  const isRedirected = loader.platform.redirect(fn, replacement);
  let found = isRedirected;
  const faked = callingInstead(loader, fn, replacement);
  for (const module of [...loader.modules.values()]) {
    if (module.failure || loader.runtime.faults.behindStandIn(module.commonJs.exports)) continue;
    if (module.commonJs.exports === fn && !isRedirected) module.fakedWhole = faked;
    const exports = Object(module.commonJs.exports);
    for (const name of module.names()) {
      // Reading a getter of CommonJS exports could load, or do, anything.
      const value =
        module.linkage || name === 'default'
          ? module.read(name, false)
          : Object.getOwnPropertyDescriptor(exports, name)?.value;
      if (value !== fn) continue;
      module.override(name, isRedirected || module.linkage ? replacement : faked);
      found = true;
    }
  }
  if (found && !isRedirected && loader.runtime.format.fakesRequired) fakeVariables(loader, fn, faked);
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
    expectUse(loader, String(key), value);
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
  const name = faults.behindStandIn(fn) ? 'a skipped value' : functionName(loader.runtime.realm, fn);
  expectUse(loader, name || 'a function', impl);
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
