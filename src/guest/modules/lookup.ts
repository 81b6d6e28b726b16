import { getOrCreate } from '../../collections.js';
import type { InstanceField } from '../../protocol/compiled.js';
import type { Variable } from '../../recorder/effect-watch.js';
import type { Exported } from '../../values/call.js';
import { labelOf, pathOf } from '../../values/function-path.js';
import { functionName } from '../../values/reflect.js';
import type { Module } from './module.js';
import type { ModuleRegistry } from './registry.js';

export interface Target {
  fn: (...args: unknown[]) => unknown;
  /** What it was found in, which it may expect as its `this`. */
  holder: unknown;
}

function firstStep(registry: ModuleRegistry, module: Module, name: string): { value: unknown; holder?: unknown } {
  if (module.info?.names.includes(name)) return { value: module.scope?.variable(name) };
  if (module.linkage) return { value: module.read(name, false) };
  const exports = registry.runtime.faults.use(module.commonJs.exports) as Record<string, unknown> | undefined;
  if (exports != null && Object.hasOwn(exports, name)) return { value: exports[name], holder: exports };
  const itself =
    typeof exports === 'function' && (name === 'default' || functionName(registry.runtime.realm, exports) === name);
  return { value: itself ? exports : undefined };
}

/** A method, getter or setter of a class's instances. A setter's name ends in `=`. */
function memberOf(made: unknown, name: string): unknown {
  const prototype = typeof made === 'function' && made.prototype;
  const member = prototype && Object.getOwnPropertyDescriptor(prototype, name.replace(/=$/, ''));
  return name.endsWith('=') ? member?.set : (member?.value ?? member?.get);
}

function follow(registry: ModuleRegistry, module: Module, [first = '', ...rest]: string[]): Target | undefined {
  const { faults, exportObjects, format } = registry.runtime;
  let { value, holder } = firstStep(registry, module, first);
  if (value === undefined && module.linkage)
    value = (module.read('default', false) as Record<string, unknown> | undefined)?.[first];
  for (const step of rest) {
    holder = value;
    value =
      Object(value) === value && Object.hasOwn(value as object, step) ? Reflect.get(value as object, step) : undefined;
    if (value === undefined && format.callsMembers) [value, holder] = [memberOf(holder, step), undefined];
  }
  if (typeof faults.use(value) !== 'function') return undefined;
  return {
    fn: value as Target['fn'],
    holder: format.callsMembers || exportObjects.has(holder as object) ? holder : undefined,
  };
}

/** The function at a path such as `price`, `Cart.of` or `api/get`, where it can be reached from the module's top level. */
export function lookUp(registry: ModuleRegistry, module: Module, path: string): Target | undefined {
  if (module.failure) registry.runtime.faults.raise(module.failure.fault);
  const { steps, labelSteps, isNested, isTwin } = pathOf(path);
  // Only the first of several functions with one path can be found by name.
  const found = isTwin ? undefined : follow(registry, module, steps);
  // A bundle keeps its functions inside one of its own, and exports them from there.
  const mayBeExported = !found && registry.runtime.format.callsMembers && !module.linkage && isNested;
  return mayBeExported ? follow(registry, module, labelSteps) : found;
}

/**
 * The same for a function that its caller imported, perhaps under another name, which then outlasts the function's own.
 * It is gone once the file exports it under no name.
 */
export function lookUpExport(registry: ModuleRegistry, module: Module, name: string, as: Exported): Target | undefined {
  const declared = lookUp(registry, module, name);
  if (registry.runtime.faults.behindStandIn(module.commonJs.exports)) return declared;
  for (const key of as === true ? [name] : [name, as]) {
    const exported = module.read(key, false);
    if (typeof registry.runtime.faults.use(exported) !== 'function' || !module.names().includes(key)) continue;
    const holder = module.linkage || key === 'default' ? undefined : module.commonJs.exports;
    return { fn: exported as Target['fn'], holder };
  }
  return module.info?.functions.some(({ fn, exported }) => fn === name && !exported) ? undefined : declared;
}

/** The function that an export's name and the keys after it lead to. */
export function lookUpEntry(
  { runtime: { faults } }: ModuleRegistry,
  module: Module,
  [name = '', ...keys]: string[],
): Target | undefined {
  if (module.failure) faults.raise(module.failure.fault);
  let [holder, value]: unknown[] = [undefined, module.read(name, false)];
  for (const key of keys) [holder, value] = [value, Object(faults.use(value))[key]];
  return typeof faults.use(value) === 'function' ? { fn: value as Target['fn'], holder } : undefined;
}

/** The class of this name that `module` means, with the fields that it gives each instance. */
export function lookUpClass(
  registry: ModuleRegistry,
  module: Module,
  name: string,
): { prototype: object; fields: InstanceField[] } | undefined {
  const { modules, runtime } = registry;
  const classIn = (home: Module, sought = name): Target['fn'] | undefined => {
    const value =
      home.scope && home.state === 'done' && !home.failure ? firstStep(registry, home, sought).value : undefined;
    return typeof value === 'function' && !runtime.faults.behindStandIn(value) && value.prototype
      ? (value as Target['fn'])
      : undefined;
  };
  const loaded = (): Target['fn'] | undefined => [...modules.values()].map((each) => classIn(each)).find(Boolean);
  const declared = (): Target['fn'] | undefined =>
    runtime.hostCache.declaring(name).map((file) => classIn(registry.open(file)))[0];
  const made = classIn(module) ?? loaded() ?? declared();
  if (!made) return undefined;
  const fields: InstanceField[] = [];
  for (let base = made; base.prototype; base = Object.getPrototypeOf(base)) {
    const home = [...modules.values()].find(
      (each) => each.info?.fields?.[base.name] && classIn(each, base.name) === base,
    );
    fields.push(...(home?.info?.fields?.[base.name] ?? []));
  }
  return { prototype: made.prototype, fields };
}

/** A function that a converted jinstatest record has among its inputs, known only by its name. */
export function lookUpByName(registry: ModuleRegistry, module: Module, name: string): unknown {
  const own = module.info?.functions.find(({ fn }) => labelOf(fn) === name);
  if (own) return lookUp(registry, module, own.fn)?.fn;
  const [file, other] = registry.runtime.hostCache.declaring(name);
  return file && !other ? lookUp(registry, registry.open(file), name)?.fn : undefined;
}

/** The name under which one of the project's files has made or exports `fn`, if one has. */
export function projectNameOf(registry: ModuleRegistry, fn: unknown): string | undefined {
  if (registry.runtime.faults.behindStandIn(fn)) return undefined;
  for (const { scope, info, state, commonJs, getters } of registry.modules.values()) {
    if (!scope || state !== 'done') continue;
    if (commonJs.exports === fn || getters.get('default')?.() === fn) return 'default';
    const exported =
      registry.runtime.exportObjects.has(commonJs.exports as object) &&
      !registry.runtime.faults.behindStandIn(commonJs.exports);
    const properties = exported ? Object.entries(Object.getOwnPropertyDescriptors(commonJs.exports)) : [];
    const name =
      properties.find(([, { value }]) => value === fn)?.[0] ?? info?.made.find((each) => holds(scope, each, fn));
    if (name) return name.replaceAll('/', '_');
  }
  return undefined;
}

/** The variable behind a top-level name. An import leads to the file that declares the data, so that it has one name. */
export function variableBehind(registry: ModuleRegistry, module: Module, name: string): Variable | undefined {
  const { file, scope, info, variables } = module;
  return getOrCreate(variables, name, () => {
    const own = { file, name, read: () => scope?.variable(name), idleBytes: 0 };
    if (info?.data.includes(name)) return own;
    const value = scope && readVariable(scope, name);
    if (typeof value !== 'object' || value === null) return undefined;
    for (const other of registry.modules.values()) {
      const { scope: theirs } = other;
      const declared = theirs && other.info?.data.find((each) => holds(theirs, each, value));
      if (declared) return variableBehind(registry, other, declared);
    }
    return own;
  });
}

/** A file that returned early has variables that were never initialised. */
export function readVariable(scope: NonNullable<Module['scope']>, name: string): unknown {
  try {
    return scope.variable(name);
  } catch {
    return undefined;
  }
}

export const holds = (scope: NonNullable<Module['scope']>, name: string, value: unknown): boolean =>
  readVariable(scope, name) === value;

/** Assigns to a variable of the scope that `evaluate` runs code in. */
export function assignIn(evaluate: ((code: string) => unknown) | undefined, name: string, value: unknown): void {
  const assign = evaluate?.(`__jv=>{${name}=__jv}`) as ((value: unknown) => void) | undefined;
  assign?.(value);
}
