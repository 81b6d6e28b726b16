import { isPackageFile, VIRTUAL_ROOT } from '../../protocol/compiled.js';
import type { Environment, ProbeApi } from '../runtime/environment.js';
import type { Runtime } from '../runtime/runtime.js';
import { formatFrames, PROBE_URL, userFrames } from '../runtime/stack.js';
import type { ModuleRegistry } from './registry.js';
import { createRequire } from './requests.js';

type Fn = (...args: unknown[]) => unknown;

/** Where a built-in module is a part of another, or one file of platform/ serves several. */
const PARTS: Record<string, [module: string, key: string]> = {
  'assert/strict': ['assert', 'strict'],
  'fs/promises': ['fs', 'promises'],
  'path/posix': ['path', 'posix'],
  'path/win32': ['path', 'win32'],
  'stream/promises': ['stream', 'promises'],
  'stream/consumers': ['consumers', 'consumers'],
  'stream/web': ['web-streams', 'streams'],
  'timers/promises': ['timers', 'promises'],
  'util/types': ['util', 'types'],
};
const PUBLIC =
  /^(assert|async_hooks|buffer|console|crypto|diagnostics_channel|zlib|events|fs|http|path|perf_hooks|process|querystring|stream|string_decoder|timers|url|util)$/;
const MOST_OUTPUT = 64 * 1024;
/** Enough frames to get past the platform's own. */
const CALLER_DEPTH = 10;

/** One runtime's copies of the modules in platform/, each loaded on first use. */
export class Platform {
  readonly output: string[] = [];
  readonly environment: Environment;
  private readonly loaded = new Map<string, { exports: Record<string, unknown> }>();
  private readonly redirects = new Map<unknown, Fn | undefined>();
  private readonly starting = new Set<string>();
  private readonly runtime: Runtime;
  private printed = 0;

  constructor(
    private readonly registry: ModuleRegistry,

    probeApi: ProbeApi,
  ) {
    const { runtime } = registry;
    this.runtime = runtime;
    const { context, clock, random, faults, effects } = runtime;
    this.environment = {
      realm: context.realm,
      bridge: {
        ask: (request) => faults.guarded(() => runtime.bridge.ask(request)),
        copy: (value) => faults.guarded(() => runtime.bridge.copy(value)),
      },
      settings: runtime.settings,
      clock,
      effects,
      redirects: this.redirects,
      random: () => (effects.tape?.draw('random number') as number | undefined) ?? random.next(runtime.loadingFile),
      isAskedByProject: () => runtime.isAskedByProject(),
      mainFile: () => runtime.mainFile,
      isLoading: () => runtime.recorder.loading,
      isPackageSettingUp: () => {
        const [caller] = runtime.recorder.loading ? userFrames(context.prelude.callSites(CALLER_DEPTH)) : [];
        return !!caller && isPackageFile(caller.url);
      },
      behindStandIn: (value) => faults.behindStandIn(value),
      format: runtime.format,
      asyncContext: runtime.asyncContext,
      raise: (fault) => faults.raise(fault),
      standIn: (fault) => faults.standIn(fault),
      uncounted: (work) => runtime.uncounted(work),
      // A polyfill that checks for the native API while it loads gets `undefined`, not its own unfinished exports.
      exportOf: (module, key) => (this.starting.has(module) ? undefined : this.load(module)[key]),
      requireFrom: (path) => createRequire(registry, path.replace(`${VIRTUAL_ROOT}/`, '')),
      requireHere: (specifier) => createRequire(registry, runtime.recorder.session?.file ?? '')(specifier),
      ...probeApi,
      frames: (sites) => formatFrames(sites, (url) => this.linesOf(url)),
      noteExitCode: (code) => runtime.recorder.noteExitCode(code),
      print: (format) => {
        const { recorder } = runtime;
        const [isShown, watch] = [
          runtime.isProbe && !recorder.loading && this.printed <= MOST_OUTPUT,
          recorder.printingTo(),
        ];
        if (!isShown && !watch) return;
        // Formatting may run a custom inspector, which is no call of the probe's.
        const text = recorder.whileLoading(format);
        watch?.print(text);
        if (!isShown) return;
        this.printed += text.length;
        const cut = `${text.slice(0, 1000)}\n… (further output is left out)`;
        this.output.push(this.printed > MOST_OUTPUT ? cut : text.replace(/\n$/, ''));
      },
    };
  }

  get isUsed(): boolean {
    return this.loaded.size > 0;
  }

  /** What `node:<name>` exports. */
  builtin(name: string): unknown {
    const part = Object.hasOwn(PARTS, name) ? PARTS[name] : undefined;
    if (part)
      return (PUBLIC.test(part[0]) ? (this.builtin(part[0]) as Record<string, unknown>) : this.load(part[0]))[part[1]];
    return PUBLIC.test(name) ? this.load(name).default : (this.load('others').moduleNamed as Fn)(name);
  }

  /** Has one of the platform's blocked functions call `replacement`. Tells whether `fn` is one. */
  redirect(fn: unknown, replacement: Fn): boolean {
    if (this.redirects.has(fn)) this.redirects.set(fn, replacement);
    return this.redirects.has(fn);
  }

  private load(name: string): Record<string, unknown> {
    const known = this.loaded.get(name);
    if (known) return known.exports;
    const module = { exports: this.runtime.realm.object() };
    this.loaded.set(name, module);
    // A bundled library asks for `buffer` as it would in Node; our own files ask for each other by path.
    const require = (request: string): unknown =>
      request.startsWith('./') ? this.load(request.slice(2)) : this.builtin(request);
    this.starting.add(name);
    this.runtime.hasRunCode = true;
    try {
      const { recorder, hostCache, checkpoint } = this.runtime;
      const start = (): void => {
        const made = hostCache.host.platformFactory(name, !!checkpoint?.isOpen);
        const factory = checkpoint?.isOpen ? (made(checkpoint) as typeof made) : made;
        factory(module, module.exports, require, this.environment);
      };
      this.runtime.uncounted(() => recorder.whileLoading(start));
    } catch (error) {
      // It must not pass for something that the user's code threw.
      this.loaded.delete(name);
      const cause = this.runtime.faults.of(error);
      this.runtime.faults.raise(
        cause.kind === 'threw' ? { kind: 'crashed', how: `loading ${name}: ${cause.error}` } : cause,
      );
    } finally {
      this.starting.delete(name);
    }
    this.registry.weight += 50_000;
    return module.exports;
  }

  private linesOf(url: string): number[] | undefined {
    if (url === PROBE_URL) return this.runtime.caseLines;
    return this.registry.modules.get(url.slice(VIRTUAL_ROOT.length + 1))?.info?.lines;
  }
}
