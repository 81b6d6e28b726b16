// What comes before the tested file loads.

import type { CompiledModule } from '../../protocol/compiled.js';
import type { Fault } from '../../protocol/guest.js';
import { LOAD_DRAWS } from '../../steps/history.js';
import { Decoder } from '../../values/decode.js';
import type { Fields } from '../../values/value.js';
import type { Loader } from '../modules/loader.js';
import { assignIn } from '../modules/lookup.js';
import { createRequire } from '../modules/requests.js';
import type { Runtime, Steps } from '../runtime/runtime.js';

/** The names that a module's fake doesn't declare are the probe's, once that runs. */
function scopeOfFakes(loader: Loader, file: string): object {
  const { moduleFakes, runtime } = loader;
  const isInProbe = (name: string): boolean => {
    try {
      return !name.startsWith('__j') && !!moduleFakes.probeScope?.(`(${name},true)`);
    } catch {
      return false;
    }
  };
  const scope = new Proxy(
    {},
    {
      has: (_, name) => name === 'require' || (typeof name === 'string' && isInProbe(name)),
      get(_, name) {
        if (name === 'require') return createRequire(loader, file);
        return typeof name === 'string' ? moduleFakes.probeScope?.(name) : undefined;
      },
      set(_, name, value) {
        assignIn(moduleFakes.probeScope, String(name), value);
        return true;
      },
    },
  );
  runtime.exportObjects.add(scope);
  return scope;
}

/** Makes a probe's calls of `$fake.module`. */
export function fakeModules(loader: Loader, file: string, calls: CompiledModule): Fault | undefined {
  const { runtime } = loader;
  const module = loader.openDetached(file, calls, scopeOfFakes(loader, file));
  if (module.failure) return module.failure.fault;
  runtime.loadingFile = file;
  (module.read('default', false) as () => void)();
  runtime.loadingFile = undefined;
  const [cause] = runtime.stray.splice(0);
  return cause?.kind === 'threw' ? { kind: 'setUp', what: '$fake.module', cause } : cause;
}

/** Sets the globals that were saved with a history. */
export function setGlobals({ realm, random }: Runtime, { [LOAD_DRAWS]: draws = {}, ...globals }: Fields): void {
  for (const [file, numbers] of Object.entries(Object(draws)))
    if (Array.isArray(numbers) && !random.whileLoading.has(file)) random.whileLoading.set(file, [...numbers]);
  for (const [name, stored] of Object.entries(globals))
    Object.defineProperty(realm.global, name, {
      value: new Decoder(realm).decode(stored),
      writable: true,
      configurable: true,
    });
}

/** Runs the setup file. Nothing in it may be skipped, since nothing would show that it is missed. */
export function* runSetup(loader: Loader): Steps<Fault | undefined> {
  const { setup } = loader.runtime.settings;
  if (!setup) return undefined;
  const module = loader.open(setup);
  const cause =
    (yield* loader.runtime.loaded(module)) ??
    module.skipped[0]?.fault ??
    module.dependencies.find(({ failure }) => failure)?.failure?.fault;
  return cause && { kind: 'setUp', what: `The setup file ${setup}`, cause };
}
