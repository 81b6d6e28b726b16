import type { ModuleRegistry } from './registry.js';

/** Gives a plain script the functions that other files declare, as a page with several `<script>`s would. */
export function provideScriptGlobals(registry: ModuleRegistry, undeclared: string[]): void {
  const { global } = registry.runtime.realm;
  for (const name of undeclared) {
    if (name in global) continue;
    const files = registry.runtime.hostCache.declaring(name);
    if (files.length === 0) continue;
    const set = (value: unknown): void => {
      Object.defineProperty(global, name, { value, writable: true, configurable: true });
    };
    const get = (): unknown => {
      if (files.length > 1) registry.runtime.faults.raise({ kind: 'ambiguous', name, files });
      const value = registry.open(files[0] as string).scope?.variable(name);
      set(value);
      return value;
    };
    Object.defineProperty(global, name, { get, set, configurable: true });
  }
}
