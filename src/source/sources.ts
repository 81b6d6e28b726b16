import { statSync } from 'node:fs';
import { join } from 'node:path';
import type { Cache } from '../cache/cache.js';
import { errorMessage, type Problem } from '../problem.js';
import type { CaseSource, CompiledModule, ModuleInfo } from '../protocol/compiled.js';
import { isPackageFile } from '../protocol/compiled.js';
import type { Format } from '../values/format.js';
import { type CompileOptions, compileModule } from './compile.js';
import { compileCase } from './compile-case.js';
import { withScopeHooks } from './hooks/scope-hooks.js';
import { isOutside } from './paths.js';
import { Resolver } from './resolve/resolver.js';
import { SourceSyntaxError } from './syntax/parse.js';
import { readText } from './text.js';

export type Source =
  { state: 'compiled'; module: CompiledModule } | { state: 'broken'; problem: Problem } | { state: 'absent' };

const LONG_FILE = 20_000;

/** Words an error from reading or parsing a file. */
export function sourceProblem(file: string, error: unknown): Problem {
  if (error instanceof SourceSyntaxError) {
    return { file, line: error.line, message: `Syntax error: ${error.message}. Fix it; saved calls are kept.` };
  }
  if (error instanceof RangeError)
    return {
      file,
      line: null,
      message: 'The code is nested too deeply to be compiled. Split it; saved calls are kept.',
    };
  return { file, line: null, message: `The file can't be read: ${errorMessage(error)}. Saved calls are kept.` };
}

function stampOf(path: string): string | undefined {
  const stats = statSync(path, { throwIfNoEntry: false });
  return stats && `${stats.ino} ${stats.size} ${stats.mtimeMs} ${stats.ctimeMs}`;
}

/** A project's files and packages, compiled on demand. */
export class Sources {
  readonly resolver: Resolver;
  private readonly known = new Map<string, { input: string; source: Source; checked: number }>();
  private readonly rewindables = new WeakMap<CompiledModule, CompiledModule>();
  private readonly stamps = new Map<string, string>();
  private epoch = 0;
  /** Whether the project's code is compiled to count its lines and branches. Set it before anything is compiled. */
  counts = false;
  /** The same for the turns of its loops. */
  countsTurns = false;

  constructor(
    readonly root: string,
    private readonly cache: Cache,
    private readonly beforeLongWork?: () => void,
  ) {
    this.resolver = new Resolver(root);
  }

  /** Has each file read again when it is next asked for. `layout`: files came or went, or a configuration changed. */
  refresh(layout: boolean): void {
    this.epoch++;
    if (!layout) return;
    this.resolver.forget();
    this.stamps.clear();
  }

  /** Whether a package's file has changed since it was last compiled. */
  havePackagesChanged(): boolean {
    return [...this.stamps].some(([path, stamp]) => stampOf(path) !== stamp);
  }

  /** The same object comes back for as long as the file is unchanged. */
  get(file: string): Source {
    const known = this.known.get(file);
    if (known?.checked === this.epoch) return known.source;
    let input = '';
    let source: Source;
    try {
      const [path, options] = [join(this.root, file), this.optionsFor(file)];
      // Packages are large and seldom change, so one is read only if the system says that it has.
      const stamp = isPackageFile(file) ? stampOf(path) : undefined;
      if (stamp) this.stamps.set(path, stamp);
      const content = stamp ?? readText(path);
      input = content === undefined ? '' : `${JSON.stringify(options)}\n${content}`;
      const compiled = (): CompiledModule => {
        const module = this.compile(file, () => (stamp ? readText(path) : content) ?? '', options, input);
        return stamp ? { ...module, stamp: input } : module;
      };
      if (content === undefined) source = { state: 'absent' };
      else source = known?.input === input ? known.source : { state: 'compiled', module: compiled() };
    } catch (error) {
      source = { state: 'broken', problem: sourceProblem(file, error) };
    }
    this.known.set(file, { input, source, checked: this.epoch });
    return source;
  }

  info(file: string): ModuleInfo | undefined {
    const source = this.get(file);
    return source.state === 'compiled' ? source.module.info : undefined;
  }

  /** Stands in for the deleted file of a case, which may need nothing but the imports that were kept with it. */
  empty(file: string): CompiledModule {
    return compileModule(file, '', this.optionsFor(file));
  }

  /** Compiles another text as if the file held it, and keeps nothing. Throws a SourceSyntaxError. */
  compileText(file: string, text: string): CompiledModule {
    if (text.length > LONG_FILE) this.beforeLongWork?.();
    return compileModule(file, text, this.optionsFor(file));
  }

  /** What another compiler has made of `file`. It gets no hooks, since its functions and lines are not the user's. */
  generated(file: string, code: string, lang: string): Source {
    const options: CompileOptions = { ...this.optionsFor(file), role: 'package', moduleByName: true, counts: false };
    try {
      const compile = (): CompiledModule => compileModule(`${file}.${lang}`, code, options);
      return { state: 'compiled', module: this.cached(file, JSON.stringify([options, lang, code]), compile) };
    } catch (error) {
      return { state: 'broken', problem: { ...sourceProblem(file, error), line: null } };
    }
  }

  /** Throws a SourceSyntaxError. */
  compileCase(file: string, source: CaseSource, host: ModuleInfo, format: Format): CompiledModule {
    return compileCase(file, source, host, this.optionsFor(file), format);
  }

  /** Compiled code with the hooks for its scopes. `name` tells it from others in the cache. */
  rewindable(name: string, module: CompiledModule): CompiledModule {
    const compile = (): CompiledModule => {
      if (module.code.length > LONG_FILE) this.beforeLongWork?.();
      return { info: module.info, code: withScopeHooks(module.code) };
    };
    const { stamp, code } = module;
    const known = this.rewindables.get(module) ?? {
      ...this.cached(`${name} rewindable`, stamp ?? code, compile),
      stamp,
    };
    this.rewindables.set(module, known);
    return known;
  }

  optionsFor(file: string): CompileOptions {
    const isPackage = isPackageFile(file) || isOutside(file);
    return {
      role: isPackage ? 'package' : 'project',
      ...(this.counts && !isPackage && { counts: true }),
      ...(this.countsTurns && !isPackage && { countsTurns: true }),
      ...(isPackageFile(file) && { hasNoSideEffects: this.resolver.hasNoSideEffects(file) }),
      moduleByName: this.resolver.isModuleByName(file),
      compilerOptions: this.resolver.compilerOptions(file),
    };
  }

  private compile(file: string, read: () => string, options: CompileOptions, input: string): CompiledModule {
    return this.cached(options.counts ? `${file} counting` : file, input, () => {
      const text = read();
      if (text.length > LONG_FILE) this.beforeLongWork?.();
      return compileModule(file, text, options);
    });
  }

  private cached(name: string, input: string, compile: () => CompiledModule): CompiledModule {
    const key = this.countsTurns && !isPackageFile(name) ? `${name} turns` : name;
    const cached = this.cache.get(key, input);
    if (cached) {
      const infoEnd = cached.indexOf(10);
      return {
        info: JSON.parse(cached.toString('utf8', 0, infoEnd)),
        code: cached.toString('utf8', infoEnd + 1),
        cached: true,
      };
    }
    const module = compile();
    this.cache.set(key, input, () => Buffer.from(`${JSON.stringify(module.info)}\n${module.code}`));
    return module;
  }
}
