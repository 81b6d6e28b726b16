import type { How } from '../../protocol/compiled.js';
import type { Runtime } from '../runtime/runtime.js';
import type { Module } from './module.js';
import type { ModuleFakes } from './module-fakes.js';

/** The loader, as the parts that it sets up see it. */
export interface ModuleRegistry {
  readonly runtime: Runtime;
  readonly modules: Map<string, Module>;
  readonly moduleFakes: ModuleFakes;
  /** A measure of what loading has cost, which is the same on every machine. */
  weight: number;
  /** The module behind a specifier. One that can't be found comes back with a `failure`. */
  find(from: string, specifier: string, how: How): Module;
  evaluate(module: Module): void;
  code(file: string, orEmpty: boolean): Module;
  open(file: string): Module;
  notFound(specifier: string, how: How): Error;
}
