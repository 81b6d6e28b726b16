// Turns a case's compiled text into its factory. Text that is evaluated inside its file's scope is compiled anew
// for each copy of that file, and after each edit. So a case is evaluated outside wherever that comes to the same.

import type { CompiledModule, ModuleInfo } from '../../protocol/compiled.js';
import type { ModuleFactory } from '../../protocol/guest.js';
import type { Context } from '../runtime/context.js';
import { PROBE_URL } from '../runtime/stack.js';
import { readVariable } from './lookup.js';
import type { Module } from './module.js';

/** Sets the case's copies of its file's variables. */
type Lend = (values: unknown[]) => void;

export interface CaseCode {
  factory: ModuleFactory;
  /** Call after jinsta itself has assigned to a variable of the case's file. */
  refresh?: () => void;
}

const named = (code: string): string => `${code}\n//# sourceURL=${PROBE_URL}`;

/** The file's variables that the case may mean, if a copy of each is as good as the variable. */
function borrowedBy({ code, info }: CompiledModule, host: ModuleInfo | undefined): string[] | undefined {
  // A name may be spelled with escapes.
  if (!host?.unsteady || code.includes('\\u')) return undefined;
  const mayMean = (name: string): boolean => code.includes(name);
  const borrowed = [...new Set(host.names.filter(mayMean))];
  return host.unsteady.some(mayMean) || info.assigned?.some((name) => borrowed.includes(name)) ? undefined : borrowed;
}

export function codeInFile(context: Context, host: Module, compiled: CompiledModule): CaseCode {
  const { scope } = host;
  const borrowed = borrowedBy(compiled, host.info);
  if (!borrowed || !scope) return { factory: scope?.evaluate(named(compiled.code)) as ModuleFactory };
  const lending = `(function(__jv){${borrowed.map((name, i) => `${name}=__jv[${i}]`)}})`;
  const text = `(function(${borrowed}){"use strict";return{lend:${lending},factory:${compiled.code}}})`;
  const { lend, factory } = (context.compiled(named(text)) as () => { lend: Lend; factory: ModuleFactory })();
  const refresh = (): void => lend(borrowed.map((name) => readVariable(scope, name)));
  refresh();
  return { factory, refresh };
}

/** `scope` has the names that the code doesn't declare. */
export function detachedCode(context: Context, { code }: CompiledModule, scope?: object): CaseCode {
  const text = `(function(__js){${scope ? 'with(__js)' : '"use strict";'}return ${code}})`;
  return { factory: (context.compiled(named(text)) as (scope?: object) => ModuleFactory)(scope) };
}
