import { hasHooks } from '../source/compiled.js';
import type { World } from './world.js';

type Fn = (...args: unknown[]) => unknown;

function fakeProjectFunction(world: World, fn: Fn, replacement: Fn): boolean {
  const isClass = /^class\b/.test(Function.prototype.toString.call(fn));
  const site = hasHooks(fn) && !isClass ? world.recorder.identify(fn) : undefined;
  if (!site) return false;
  site.replacement = replacement;
  site.quieten(false);
  return true;
}

/** Replaces a package's or Node's function wherever it is exported, which reaches imports and `module.fn()` alike. */
function fakeExport(world: World, fn: Fn, replacement: Fn): boolean {
  let found = world.platform.redirect(fn, replacement);
  for (const module of [...world.loader.modules.values()]) {
    if (module.failure || world.faults.behindStandIn(module.commonJs.exports)) continue;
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
export function fake(world: World, target: unknown, ...rest: unknown[]): void {
  const refuse = (message: string): never => {
    throw world.context.error(`$fake: ${message}`, 'TypeError');
  };
  world.recorder.noteDependency();
  world.faults.use(target);
  if (rest.length > 1) {
    if (Object(target) !== target) refuse('with three arguments, the first must be an object');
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
  if (!fakeProjectFunction(world, fn, impl) && !fakeExport(world, fn, impl)) {
    refuse('that is neither a function of the project nor an export. Use $fake(object, "key", replacement)');
  }
}
