import { assignIn } from './lookup.js';
import type { Module } from './module.js';
import type { ModuleRegistry } from './registry.js';

/** Gives a plain script what other files declare, as a page with several `<script>`s would. */
export function provideScriptGlobals(registry: ModuleRegistry, undeclared: string[]): void {
  const { global } = registry.runtime.realm;
  for (const name of undeclared) {
    if (name in global) continue;
    const { hostCache, faults, format } = registry.runtime;
    const isFunctionOf = (file: string): boolean =>
      !!registry.code(file, false).info?.functions.some(({ fn }) => fn === name);
    // Format 1 knew only functions, and what it saved may depend on a variable's absence.
    const files = hostCache.declaring(name).filter((file) => format.servesApplications || isFunctionOf(file));
    if (files.length === 0) continue;
    const scope = (): Module['scope'] =>
      files.length > 1 ? faults.raise({ kind: 'ambiguous', name, files }) : registry.open(files[0] as string).scope;
    const set = (value: unknown): void => {
      const isVariable = files.length === 1 && !isFunctionOf(files[0] as string);
      if (isVariable) assignIn(scope()?.evaluate, name, value);
      else Object.defineProperty(global, name, { value, writable: true, configurable: true });
    };
    Object.defineProperty(global, name, { get: () => scope()?.variable(name), set, configurable: true });
  }
}
