import { VIRTUAL_ROOT } from '../source/compiled.js';
import { fake } from './fake.js';
import type { Environment } from './platform/environment.js';
import { createRequire } from './requests.js';
import { formatFrames, PROBE_URL } from './stack.js';
import type { World } from './world.js';

type Fn = (...args: unknown[]) => unknown;

/** Where a built-in module is a part of another, or one file of platform/ serves several. */
const PARTS: Record<string, [module: string, key: string]> = {
  'assert/strict': ['assert', 'strict'],
  'fs/promises': ['fs', 'promises'],
  'path/posix': ['path', 'posix'],
  'path/win32': ['path', 'win32'],
  'stream/promises': ['stream', 'promises'],
  'timers/promises': ['timers', 'promises'],
  'util/types': ['util', 'types'],
};
const PUBLIC =
  /^(assert|buffer|console|crypto|events|fs|path|perf_hooks|process|querystring|stream|string_decoder|timers|url|util)$/;
const MOST_OUTPUT = 64 * 1024;

/** One world's copies of the modules in platform/, each loaded on first use. */
export class Platform {
  readonly output: string[] = [];
  readonly environment: Environment;
  private readonly loaded = new Map<string, { exports: Record<string, unknown> }>();
  private readonly redirects = new Map<unknown, Fn | undefined>();
  private readonly starting = new Set<string>();
  private printed = 0;

  constructor(
    private readonly world: World,
    live: boolean,
  ) {
    const { context, clock, random, faults, effects } = world;
    this.environment = {
      realm: context.realm,
      bridge: context.bridge as Environment['bridge'],
      settings: world.settings,
      clock,
      effects,
      redirects: this.redirects,
      random: () => random.next(),
      isLoading: () => world.loading,
      raise: (fault) => faults.raise(fault),
      // A library that looks for the native form of what it provides must not find itself.
      exportOf: (module, key) => (this.starting.has(module) ? undefined : this.load(module)[key]),
      requireFrom: (path) => createRequire(world, path.replace(`${VIRTUAL_ROOT}/`, '')),
      fake: (target, ...rest) => fake(world, target, ...rest),
      frames: (sites) => formatFrames(sites, (url) => this.linesOf(url)),
      print: (format) => {
        if (!live || world.loading || this.printed > MOST_OUTPUT) return;
        // Formatting may run a custom inspector, which is no call of the probe's.
        const text = world.whileLoading(format);
        this.printed += text.length + 1;
        this.output.push(this.printed > MOST_OUTPUT ? `${text.slice(0, 1000)}\n… (further output is left out)` : text);
      },
    };
  }

  /** What `node:<name>` exports. */
  builtin(name: string): unknown {
    const part = Object.hasOwn(PARTS, name) ? PARTS[name] : undefined;
    if (part) return (this.builtin(part[0]) as Record<string, unknown>)[part[1]];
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
    const module = { exports: this.world.context.realm.object() };
    this.loaded.set(name, module);
    // A bundled library asks for `buffer` as it would in Node; our own files ask for each other by path.
    const require = (request: string): unknown =>
      request.startsWith('./') ? this.load(request.slice(2)) : this.builtin(request);
    this.starting.add(name);
    try {
      this.world.whileLoading(() =>
        this.world.catalog.host.platformFactory(name)(module, module.exports, require, this.environment),
      );
    } catch (error) {
      // It must not pass for something that the user's code threw.
      this.loaded.delete(name);
      const cause = this.world.faults.of(error);
      this.world.faults.raise(
        cause.kind === 'threw' ? { kind: 'crashed', how: `loading ${name}: ${cause.error}` } : cause,
      );
    } finally {
      this.starting.delete(name);
    }
    this.world.loader.weight += 50_000;
    return module.exports;
  }

  private linesOf(url: string): number[] | undefined {
    if (url === PROBE_URL) return this.world.caseLines;
    const loaded = this.world.catalog.peek(url.slice(VIRTUAL_ROOT.length + 1));
    return loaded?.state === 'compiled' ? loaded.info.lines : undefined;
  }
}
