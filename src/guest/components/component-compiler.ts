import { VIRTUAL_ROOT, virtualPath } from '../../protocol/compiled.js';
import { type CompiledComponent, type ComponentKind, compilerOf, componentKindOf } from '../../protocol/components.js';
import type { Fault } from '../../protocol/guest.js';
import { CURRENT_FORMAT } from '../../values/format.js';
import type { ModuleRegistry } from '../modules/registry.js';
import { createRequire, exportsOf } from '../modules/requests.js';
import type { HostCache } from '../runtime/host-cache.js';
import { Runtime } from '../runtime/runtime.js';
import type { Compile } from './compiler.js';
import { compileSvelte } from './svelte.js';
import { compileVue } from './vue.js';

const COMPILE: Record<ComponentKind, Compile<never>> = { vue: compileVue, svelte: compileSvelte };

/** Where Vue's, Babel's and Svelte's errors say their line. */
interface Located {
  message?: string;
  start?: { line?: number };
  loc?: { start?: { line?: number } };
}

/**
 * Runs the project's compilers in a runtime of their own. What they make is cached, so a case must be the same whether
 * or not they ran: they share no module, fake, random number or object of Node's with it.
 */
export class ComponentCompiler {
  readonly hostCache: HostCache;
  private own: { registry: ModuleRegistry; enter(): void } | undefined;
  /** All that was read so far, since a compiler remembers a file and doesn't ask for it again. */
  private readonly texts: CompiledComponent['from'] = {};

  constructor(
    private readonly served: Runtime,
    private readonly createLoader: (runtime: Runtime) => ModuleRegistry,
  ) {
    this.hostCache = served.hostCache;
  }

  /** Hands the component's module to the host, or tells why there is none. */
  compile(file: string, specifier: string): Fault | undefined {
    const { hostCache, recorder } = this.served;
    const unknown: Fault = { kind: 'unknownImport', specifier };
    if (hostCache.resolve(file, compilerOf(file), 'require').kind !== 'code') return unknown;
    const work = (registry: ModuleRegistry): Fault | undefined => {
      const { faults } = registry.runtime;
      const compiler = registry.find(file, compilerOf(file), 'require');
      registry.evaluate(compiler);
      if (compiler.failure)
        return { kind: 'setUp', what: `Loading ${compilerOf(file)}`, cause: compiler.failure.fault };
      try {
        const text = hostCache.host.text(file) ?? '';
        const isMounted = hostCache.host.mountsSvelte();
        const source = {
          path: virtualPath(file),
          text,
          isMounted,
          read: this.read,
          require: createRequire(registry, file),
        };
        const library = exportsOf(registry, compiler, compilerOf(file)) as never;
        const script = COMPILE[componentKindOf(file) as ComponentKind](library, source);
        if (!script) return unknown;
        hostCache.host.keepComponent(file, JSON.stringify({ ...script, from: { ...this.texts, [file]: text } }));
        return undefined;
      } catch (error) {
        return faults.behind(error) ?? refusal(file, Object(error));
      }
    };
    return this.served.uncounted(() => recorder.whileLoading(() => this.inOwnRuntime(work)));
  }

  private readonly read = (path: string): string | undefined => {
    if (!path.startsWith(`${VIRTUAL_ROOT}/`)) return undefined;
    const file = virtualPath(path.slice(VIRTUAL_ROOT.length + 1)).slice(VIRTUAL_ROOT.length + 1);
    const text = this.served.hostCache.host.text(file);
    this.texts[file] = text ?? null;
    return text;
  };

  private createRuntime(): Runtime {
    const runtime = new Runtime(this.served, this.served.context, false, { format: CURRENT_FORMAT });
    runtime.bridge = this.hostCache.host.bridge(true) as Runtime['bridge'];
    return runtime;
  }

  private inOwnRuntime<T>(work: (registry: ModuleRegistry) => T): T {
    const { context } = this.served;
    /** A context serves one runtime at a time. This gives the way back to the present one. */
    const bookmark = (): (() => void) => {
      const [{ current }, { unrecorded }] = [context.slot, context.realm];
      return () => {
        context.slot.current = current;
        context.realm.unrecorded = unrecorded;
      };
    };
    const leave = bookmark();
    try {
      this.own ??= {
        registry: this.createLoader(this.createRuntime()),
        enter: bookmark(),
      };
      this.own.enter();
      return work(this.own.registry);
    } finally {
      leave();
    }
  }
}

function refusal(file: string, { message = 'it gave no reason', start, loc }: Located): Fault {
  const [reason = ''] = message.split('\n');
  const line = (start ?? loc?.start)?.line ?? null;
  const words = `${compilerOf(file)} refuses it: ${reason.replace(/\.$/, '')}. Fix it; saved calls are kept.`;
  return { kind: 'broken', problem: { file, line, message: words } };
}
