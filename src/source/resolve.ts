import { existsSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { dirname, join } from 'node:path';
import type { ResolverFactory } from 'oxc-resolver';
import { getOrCreate } from '../collections.js';
import { dependencyFile } from '../installation.js';
import type { How, Resolution } from '../protocol/compiled.js';
import type { CompilerOptions } from './lower.js';
import { fileOf, isPackageFile, isSourceFile, isTypeScript } from './paths.js';
import { readText } from './text.js';
import { oxcResolver } from './tools.js';

const ASSET =
  /\.(css|s[ac]ss|less|styl|pcss|svg|png|jpe?g|gif|webp|avif|ico|bmp|woff2?|ttf|otf|eot|mp[34]|webm|wav|ogg|pdf)$/i;
const COMPILER_HELPER = '@oxc-project/runtime/helpers/';

/** What the nearest files above a folder say about the code in it. */
interface Surroundings {
  typeModule: boolean;
  configured: boolean;
}

function packageType(path: string): boolean | undefined {
  const text = readText(path);
  try {
    return text === undefined ? undefined : JSON.parse(text).type === 'module';
  } catch {
    return false;
  }
}

/** Finds the file behind a specifier, as Node, tsc and bundlers would between them. */
export class Resolver {
  private readonly factories = new Map<string, ResolverFactory>();
  private readonly surroundings = new Map<string, Surroundings>();
  private readonly resolved = new Map<string, Resolution>();

  constructor(private readonly root: string) {}

  /** Call when files were added or removed, or a package.json or tsconfig.json changed. */
  forget(): void {
    this.factories.clear();
    this.surroundings.clear();
    this.resolved.clear();
  }

  resolve(from: string, specifier: string, how: How): Resolution {
    if (isBuiltin(specifier) || specifier.startsWith('node:'))
      return { kind: 'builtin', name: specifier.replace(/^node:/, '') };
    const key = `${from}\n${specifier}\n${how}`;
    const known = this.resolved.get(key);
    if (known) return known;
    const resolution = this.search(from, specifier, how);
    if (resolution.kind !== 'unresolved') this.resolved.set(key, resolution);
    return resolution;
  }

  isModuleByName(file: string): boolean {
    if (/\.[cm][jt]s$/.test(file)) return /\.m[jt]s$/.test(file);
    return this.surroundingsOf(dirname(join(this.root, file))).typeModule;
  }

  compilerOptions(file: string): CompilerOptions {
    const path = join(this.root, file);
    if (isPackageFile(file) || !this.surroundingsOf(dirname(path)).configured) return {};
    try {
      return this.factory('import', true, true).findTsconfigSync(path)?.tsconfig.compilerOptions ?? {};
    } catch {
      // tsc is the one to report a broken tsconfig.json. The defaults serve until it is mended.
      return {};
    }
  }

  private search(from: string, given: string, how: How): Resolution {
    const specifier = how === 'import' ? given.replace(/(?<!^)\?.*$/, '') : given;
    const configured = !isPackageFile(from) && this.surroundingsOf(dirname(join(this.root, from))).configured;
    const attempt = (way: How, tsconfig: boolean): string | undefined =>
      this.factory(way, tsconfig, isTypeScript(from)).resolveFileSync(join(this.root, from), specifier).path;
    const path = specifier.startsWith(COMPILER_HELPER)
      ? dependencyFile(specifier)
      : (attempt(how, configured) ?? attempt(how === 'import' ? 'require' : 'import', false));
    if (!path) return ASSET.test(specifier) ? { kind: 'asset', file: specifier } : { kind: 'unresolved' };
    const file = fileOf(this.root, path);
    if (file.endsWith('.json')) return { kind: 'json', file };
    if (file.endsWith('.node')) return { kind: 'addon', file };
    const code = isSourceFile(file) || !/\.[^/]*$/.test(file.slice(file.lastIndexOf('/') + 1));
    return { kind: code && specifier === given ? 'code' : 'asset', file };
  }

  /** Where both `a.ts` and its compiled `a.js` exist, each language means its own. */
  private factory(how: How, tsconfig: boolean, typeScript: boolean): ResolverFactory {
    const order = (js: string[], ts: string[]): string[] => (typeScript ? [...ts, ...js] : [...js, ...ts]);
    return getOrCreate(this.factories, `${how} ${tsconfig} ${typeScript}`, () => {
      return new (oxcResolver().ResolverFactory)({
        ...(tsconfig && { tsconfig: 'auto' }),
        conditionNames: ['node', how],
        extensions: [...order(['.js', '.jsx', '.mjs', '.cjs'], ['.ts', '.tsx', '.mts', '.cts']), '.json', '.node'],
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
      return {
        typeModule: packageType(join(folder, 'package.json')) ?? outer?.typeModule ?? false,
        configured:
          outer?.configured || ['tsconfig.json', 'jsconfig.json'].some((name) => existsSync(join(folder, name))),
      };
    });
  }
}
