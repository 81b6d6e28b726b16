import { getOrCreate } from '../../collections.js';
import type { Variable } from '../../recorder/effect-watch.js';
import { labelOf } from '../../values/call.js';
import { functionName } from '../../values/reflect.js';
import type { Module } from './module.js';
import type { ModuleRegistry } from './registry.js';

export interface Target {
  fn: (...args: unknown[]) => unknown;
  /** The exports, for a function that is found only there and may expect them as its `this`. */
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

/** The function at a path such as `price`, `Cart.of` or `api/get`, where it can be reached from the module's top level. */
export function lookUp(registry: ModuleRegistry, module: Module, path: string): Target | undefined {
  if (module.failure) registry.runtime.faults.raise(module.failure.fault);
  const [first, ...rest] = path.split(/[/.]/);
  let { value, holder } = firstStep(registry, module, first as string);
  if (value === undefined && module.linkage)
    value = (module.read('default', false) as Record<string, unknown> | undefined)?.[first as string];
  for (const step of rest) {
    holder = value;
    value =
      Object(value) === value && Object.hasOwn(value as object, step)
        ? (value as Record<string, unknown>)[step]
        : undefined;
  }
  if (typeof registry.runtime.faults.use(value) !== 'function') return undefined;
  return {
    fn: value as Target['fn'],
    holder: registry.runtime.exportObjects.has(holder as object) ? holder : undefined,
  };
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
