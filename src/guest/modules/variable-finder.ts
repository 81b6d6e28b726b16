import { hasHooks, VIRTUAL_ROOT } from '../../protocol/compiled.js';
import type { Use } from '../../protocol/guest.js';
import { specifierFor } from '../../protocol/specifiers.js';
import { endsInCallback } from '../runtime/callbacks.js';
import { userFrames } from '../runtime/stack.js';
import { holds, readVariable } from './lookup.js';
import type { Module } from './module.js';
import type { ModuleRegistry } from './registry.js';

const DEEPEST_STACK = 80;
/** As in `db.select().from(…)`. A one-line fake of such a call would only make the next one throw. */
const STARTS_CHAIN = /^[^(]*\((?:[^()]|\([^()]*\))*\)\.(?!then\b|catch\b|finally\b)\w+\(/;
const CALLED_NAMES = /(?<![\w$.])([\w$]+(?:\.[\w$]+)*)\s*[(<`]/g;

/** Finds the names that a probe can fake a value under, so that a problem can give the line to paste. */
export class VariableFinder {
  constructor(private readonly registry: ModuleRegistry) {}

  locate(value: unknown): Pick<Use, 'home' | 'variable'> {
    const { modules, runtime } = this.registry;
    const home = runtime.recorder.session?.file ?? '';
    const nameIn = ({ scope, info }: Module): string | undefined =>
      scope && info?.names.find((name) => holds(scope, name, value));
    const host = modules.get(home);
    const own = host && nameIn(host);
    if (own) return { home, variable: { name: own } };
    const name = [...modules.values()].map(nameIn).find(Boolean);
    for (const module of name ? modules.values() : []) {
      const exported = this.exportOf(module, value);
      if (exported === undefined) continue;
      const from = { specifier: specifierFor(module.file, home), exported, awaits: !!host?.info?.linkage?.native };
      return { home, variable: { name: /^(default|\*)$/.test(exported) ? (name as string) : exported, from } };
    }
    return { home };
  }

  /** The innermost call in the project's code that is made on one of its file's variables. */
  blockedUse(): Use | undefined {
    const { modules, runtime } = this.registry;
    const fileOf = (url: string): string => url.slice(VIRTUAL_ROOT.length + 1);
    const frame = userFrames(runtime.context.prelude.callSites(DEEPEST_STACK)).find(
      ({ url }) => modules.get(fileOf(url))?.scope,
    );
    const { scope, info, file } = (frame && modules.get(fileOf(frame.url))) ?? {};
    if (!frame || !scope || !info || !file) return undefined;
    const lineNumber = info.lines?.[frame.line - 1] ?? frame.line;
    const [line, ...below] =
      runtime.hostCache.host
        .text(file)
        ?.split('\n')
        .slice(lineNumber - 1) ?? [];
    for (const { 1: called = '', index, input } of line?.matchAll(CALLED_NAMES) ?? []) {
      const [name = '', ...path] = called.split('.');
      const value = info.names.includes(name) ? readVariable(scope, name) : undefined;
      const isOwnCode = typeof value === 'function' && hasHooks(value);
      const isPath = value === modules.get('node:path')?.commonJs.exports;
      if (Object(value) !== value || isOwnCode || isPath) continue;
      if (STARTS_CHAIN.test(input.slice(index)) || (path.length === 0 && !this.isImported(value))) return undefined;
      const callsBack = endsInCallback([input.slice(index), ...below].join('\n'));
      return { ...this.locate(value), path, isCall: true, callsBack };
    }
    return undefined;
  }

  /** `$fake` reaches a function that a package or Node exports, and not one that was made from it, as by `promisify`. */
  private isImported(fn: unknown): boolean {
    return [...this.registry.modules.values()].some((each) => !each.scope && this.exportOf(each, fn) !== undefined);
  }

  /** `*` for all that a CommonJS module exports. */
  private exportOf(module: Module, value: unknown): string | undefined {
    const { exports } = module.commonJs;
    if (module.state !== 'done' || module.failure) return undefined;
    if (module.linkage) return module.names().find((name) => module.read(name, false) === value);
    if (exports === value) return '*';
    if (this.registry.runtime.faults.behindStandIn(exports) || module.exportsGlobal) return undefined;
    return module.names().find((name) => Object.getOwnPropertyDescriptor(Object(exports), name)?.value === value);
  }
}
