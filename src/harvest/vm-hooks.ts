// Jest and Vitest evaluate modules themselves, through node:vm.

import vm from 'node:vm';
import type { CodeHooker } from './hook-code.js';

type Fn = (...args: unknown[]) => unknown;
type Options = string | { filename?: string; identifier?: string } | undefined;

/** Each function or class that takes code, and the place of its options among its arguments. */
const TAKES_CODE = { compileFunction: 2, runInThisContext: 1, runInContext: 2, Script: 1, SourceTextModule: 1 };

/** `plant` gives a new context the way to the hooks. */
export function hookVm(hooker: CodeHooker, plant: (context: object, global: typeof globalThis) => void): void {
  const { runInContext, Script } = vm;
  const members = vm as unknown as Record<string, Fn | undefined>;
  for (const [name, position] of Object.entries(TAKES_CODE)) {
    const original = members[name];
    const hooked = ([code, ...rest]: unknown[]): unknown[] => {
      const options = rest[position - 1] as Options;
      return [
        hooker.hook(
          code as string,
          typeof options === 'string' ? options : (options?.filename ?? options?.identifier),
          'vm',
        ),
        ...rest,
      ];
    };
    if (!original) continue;
    members[name] = new Proxy(original, {
      apply: (target, self, args) => Reflect.apply(target, self, hooked(args)),
      construct: (target, args, newTarget) => Reflect.construct(target, hooked(args), newTarget),
    });
  }
  members.createContext = new Proxy(vm.createContext as Fn, {
    apply(target, self, args) {
      const context = Reflect.apply(target, self, args) as object;
      try {
        plant(context, runInContext('this', context));
      } catch {
        // The program has taken the built-ins out of this context, so nothing of the project's is meant to run there.
      }
      return context;
    },
  });
  Script.prototype.runInNewContext = function (sandbox, options) {
    const {
      contextName: name,
      contextOrigin: origin,
      contextCodeGeneration: codeGeneration,
      microtaskMode,
    } = options ?? {};
    return this.runInContext(vm.createContext(sandbox, { name, origin, codeGeneration, microtaskMode }), options);
  };
}
