import { existsSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { basename, dirname, extname, join, sep } from 'node:path';
import type { ResolverFactory, TsconfigCompilerOptions } from 'oxc-resolver';
import { getOrCreate } from '../../collections.js';
import { dependencyFile } from '../../installation.js';
import type { Settings } from '../../options.js';
import { errorMessage } from '../../problem.js';
import type { How, Resolution } from '../../protocol/compiled.js';
import { isPackageFile, VIRTUAL_ROOT } from '../../protocol/compiled.js';
import { fileOf, isTypeScript } from '../paths.js';
import type { CompilerOptions } from '../syntax/lower.js';
import { readText } from '../text.js';
import { jsonc, oxcResolver } from '../tools.js';
import { inertKind, kindOfImport } from './file-kinds.js';

const COMPILER_HELPER = '@oxc-project/runtime/helpers/';

/** What the nearest files above a folder say about the code in it. */
interface Surroundings {
  /** The `type` of the nearest package.json; `''` where it has none. */
  type: string;
  /** The path of the nearest tsconfig.json or jsconfig.json. */
  configured: string | undefined;
  /** Whether the package that the folder is in says so. */
  hasNoSideEffects: boolean;
}

function manifestAt(path: string): { type?: string; version?: string; sideEffects?: unknown } | undefined {
  try {
    const text = readText(path);
    return text === undefined ? undefined : Object(JSON.parse(text));
  } catch {
    return {};
  }
}

function ownOptions(path: string): TsconfigCompilerOptions {
  try {
    return { ...jsonc().parse(readText(path) ?? '')?.compilerOptions };
  } catch {
    return {};
  }
}

function decoded(specifier: string): string {
  try {
    return decodeURIComponent(specifier);
  } catch {
    return specifier;
  }
}

/** Finds the file behind a specifier, as Node, tsc and bundlers would between them. */
export class Resolver {
  /** The tsconfig files that were read, those that others extend included. One that broke since is still among them. */
  readonly configuration = new Set<string>();
  /** Those that could not be read whole, each with the reason. */
  readonly brokenConfiguration = new Map<string, string>();
  /** The `alias` setting. Call `forget` after a change. */
  alias: Settings['alias'] = {};
  /** The tsconfig files that have turned out to stand alone. */
  private readonly lone = new Set<string>();
  private readonly options = new Map<string, CompilerOptions>();
  private readonly factories = new Map<string, ResolverFactory>();
  private readonly surroundings = new Map<string, Surroundings>();
  private readonly resolved = new Map<string, Resolution>();

  constructor(
    private readonly root: string,
    private readonly moreConditions: string[] = [],
  ) {}

  /** Call when files were added or removed, or a package.json or tsconfig.json changed. */
  forget(): void {
    this.factories.clear();
    this.options.clear();
    this.brokenConfiguration.clear();
    this.lone.clear();
    this.surroundings.clear();
    this.resolved.clear();
  }

  resolve(from: string, specifier: string, how: How): Resolution {
    if (isBuiltin(specifier) || specifier.startsWith('node:'))
      return { kind: 'builtin', name: specifier.replace(/^node:/, '') };
    // The files of a package's folder all resolve alike.
    const key = `${isPackageFile(from) ? dirname(from) + extname(from) : from}\n${specifier}\n${how}`;
    const known = this.resolved.get(key);
    if (known) return known;
    const resolution = this.search(from, specifier, how);
    if (resolution.kind !== 'unresolved') this.resolved.set(key, resolution);
    return resolution;
  }

  /** The file behind an import, if it is one of code. */
  codeFile(from: string, specifier: string): string | undefined {
    const found = this.resolve(from, specifier, 'import');
    return found.kind === 'code' ? found.file : undefined;
  }

  /** The file behind an import, of any kind, unless it is an installed package's. */
  ownFile(from: string, specifier: string): string | undefined {
    const found = this.resolve(from, specifier, 'import');
    return 'file' in found && !isPackageFile(found.file) ? found.file : undefined;
  }

  isModuleByName(file: string): boolean {
    if (/\.[cm][jt]s$/.test(file)) return /\.m[jt]s$/.test(file);
    return this.surroundingsOf(dirname(join(this.root, file))).type === 'module';
  }

  hasNoSideEffects(file: string): boolean {
    return this.surroundingsOf(dirname(join(this.root, file))).hasNoSideEffects;
  }

  compilerOptions(file: string): CompilerOptions {
    const path = join(this.root, file);
    if (isPackageFile(file) || !this.surroundingsOf(dirname(path)).configured) return {};
    return getOrCreate(this.options, file, () => {
      const options = this.readOptions(path);
      if (!options.emitDecoratorMetadata) return options;
      return {
        ...options,
        strictNullChecks: options.strictNullChecks ?? options.strict ?? this.isStrictByDefault(file),
      };
    });
  }

  /** The resolver passes over a base that isn't there, such as a generated one. */
  private expectNoBase(path: string): void {
    if (this.lone.size === this.lone.add(path).size) return;
    const [, base] = /^(?!\s*\/\/).*?"extends"\s*:\s*\[?\s*"([^"]+)"/m.exec(readText(path) ?? '') ?? [];
    if (base) this.brokenConfiguration.set(fileOf(this.root, path), `it extends ${base}, which is not there`);
  }

  /** As tsc does, this goes on with what a broken tsconfig says itself. */
  private readOptions(path: string): TsconfigCompilerOptions {
    try {
      const found = this.factory('import', true, true).findTsconfigSync(path);
      const paths = found?.tsconfigFilePaths ?? [];
      if (paths.length === 1) this.expectNoBase(paths[0] as string);
      for (const each of paths) this.configuration.add(fileOf(this.root, each));
      return found?.tsconfig.compilerOptions ?? {};
    } catch (error) {
      const nearest = this.surroundingsOf(dirname(path)).configured as string;
      const file = fileOf(this.root, nearest);
      this.configuration.add(file);
      const [, reason = errorMessage(error)] = /message: "(.*)", line/.exec(errorMessage(error)) ?? [];
      this.brokenConfiguration.set(file, reason.replaceAll(this.root + sep, ''));
      return ownOptions(nearest);
    }
  }

  /** TypeScript is strict by default from version 6 on. */
  private isStrictByDefault(file: string): boolean {
    const { path } = this.factory('require', false, false).resolveFileSync(
      join(this.root, file),
      'typescript/package.json',
    );
    return !(path && /^[1-5]\./.test(manifestAt(path)?.version ?? ''));
  }

  /** Whether the user's compiler turns this file's imports into calls of `require`. */
  private becomesCommonJs(file: string): boolean {
    if (!isTypeScript(file) || file.endsWith('.mts')) return false;
    const { type, configured } = this.surroundingsOf(dirname(join(this.root, file)));
    const module = this.compilerOptions(file).module?.toLowerCase();
    if (file.endsWith('.cts') || module === 'commonjs') return true;
    if (module) return module.startsWith('node') && type !== 'module';
    return type === 'commonjs' || (!!configured && type !== 'module');
  }

  /** The specifier with an alias, or the isolate's name for the project's folder, replaced by the real path. */
  located(specifier: string): string {
    const path = specifier.replace(/^file:\/\//, '');
    if (path.startsWith(`${VIRTUAL_ROOT}/`)) return join(this.root, path.slice(VIRTUAL_ROOT.length));
    const fits = (prefix: string): boolean => `${path}/`.startsWith(prefix.replace(/\/?$/, '/'));
    const [prefix] = Object.keys(this.alias)
      .filter(fits)
      .sort((a, b) => b.length - a.length);
    if (prefix === undefined) return path;
    const target = this.alias[prefix] as string;
    return (target.startsWith('.') ? join(this.root, target) : target) + path.slice(prefix.replace(/\/$/, '').length);
  }

  private search(from: string, given: string, asked: How): Resolution {
    const query = (asked === 'import' && /(?<!^)\?.*$/.exec(given)?.[0]) || '';
    const bare = given.slice(0, given.length - query.length);
    const configured = !isPackageFile(from) && !!this.surroundingsOf(dirname(join(this.root, from))).configured;
    const how = this.becomesCommonJs(from) ? 'require' : asked;
    const attempt = (specifier: string, way: How, tsconfig: boolean): string | undefined =>
      this.factory(way, tsconfig, isTypeScript(from)).resolveFileSync(join(this.root, from), specifier).path;
    const find = (specifier: string): string | undefined =>
      attempt(specifier, how, configured) ?? attempt(specifier, how === 'import' ? 'require' : 'import', false);
    const isEncoded = asked === 'import' && bare.includes('%');
    const path = bare.startsWith(COMPILER_HELPER)
      ? dependencyFile(bare)
      : (isEncoded && find(this.located(decoded(bare)))) || find(this.located(bare));
    if (path) return kindOfImport(fileOf(this.root, path), query, asked);
    return (!query.includes('raw') && inertKind(bare)) || { kind: 'unresolved' };
  }

  /** Where both `a.ts` and its compiled `a.js` exist, each language means its own. */
  private factory(how: How, tsconfig: boolean, typeScript: boolean): ResolverFactory {
    const order = (js: string[], ts: string[]): string[] => (typeScript ? [...ts, ...js] : [...js, ...ts]);
    return getOrCreate(this.factories, `${how} ${tsconfig} ${typeScript}`, () => {
      return new (oxcResolver().ResolverFactory)({
        ...(tsconfig && { tsconfig: 'auto' }),
        conditionNames: ['node', 'module-sync', how, ...this.moreConditions],
        extensions: [
          ...(how === 'require' && !typeScript ? ['.js', '.json', '.node'] : []),
          ...order(['.js', '.jsx', '.mjs', '.cjs'], ['.ts', '.tsx', '.mts', '.cts']),
          '.json',
          '.node',
        ],
        extensionAlias: {
          '.js': order(['.js', '.jsx'], ['.ts', '.tsx']),
          '.jsx': order(['.jsx'], ['.tsx']),
          '.mjs': order(['.mjs'], ['.mts']),
          '.cjs': order(['.cjs'], ['.cts']),
        },
        mainFields: ['main', 'module'],
        nodePath: false,
      });
    });
  }

  private surroundingsOf(folder: string): Surroundings {
    return getOrCreate(this.surroundings, folder, () => {
      const outer = folder === dirname(folder) ? undefined : this.surroundingsOf(dirname(folder));
      const manifest = manifestAt(join(folder, 'package.json'));
      const isWithinOuter = basename(folder) !== 'node_modules' && manifest?.sideEffects === undefined;
      return {
        type: (manifest ?? outer)?.type ?? '',
        hasNoSideEffects: isWithinOuter ? !!outer?.hasNoSideEffects : manifest?.sideEffects === false,
        configured:
          ['tsconfig.json', 'jsconfig.json'].map((name) => join(folder, name)).find(existsSync) ?? outer?.configured,
      };
    });
  }
}
