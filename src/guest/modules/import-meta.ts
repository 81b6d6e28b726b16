import { virtualPath } from '../../protocol/compiled.js';
import type { Environment } from '../runtime/environment.js';
import type { Module } from './module.js';
import type { ModuleRegistry } from './registry.js';
import { dynamicImport, exportsOf, pathsOf, resolvePath } from './requests.js';

interface GlobOptions {
  eager?: boolean;
  import?: string;
  query?: string | Record<string, unknown>;
  as?: string;
  base?: string;
}

function viteEnv({ runtime: { realm, settings, effects, format } }: ModuleRegistry): object {
  const isProduction = settings.env.NODE_ENV === 'production';
  const own = {
    BASE_URL: '/',
    MODE: isProduction ? 'production' : 'development',
    DEV: !isProduction,
    PROD: isProduction,
    SSR: false,
  };
  const env = Object.assign(realm.object(), format.servesApplications && own, settings.env);
  return new Proxy(env, {
    get(_, key) {
      if (typeof key === 'string' && !(key in env)) effects.unset.add(key);
      return Reflect.get(env, key);
    },
  });
}

/** Vite's `import.meta.glob`. */
function glob(registry: ModuleRegistry, from: Module, patterns: string | string[], options: GlobOptions = {}): object {
  const { realm, hostCache, faults } = registry.runtime;
  if (options.base) faults.raise({ kind: 'absent', name: 'The base option of import.meta.glob' });
  const { query = options.as ?? '', import: name = options.as && 'default' } = options;
  const parameters = typeof query === 'string' ? query.replace(/^\?/, '') : Object.keys(query).join('&');
  const pick = (exports: unknown): unknown => (name ? (exports as Record<string, unknown>)[name] : exports);
  const found = realm.object();
  for (const key of hostCache.host.glob(from.file, [patterns].flat())) {
    const specifier = (key.startsWith('/') ? virtualPath(key.slice(1)) : key) + (parameters && `?${parameters}`);
    if (options.eager) {
      const module = registry.find(from.file, specifier, 'import');
      exportsOf(registry, module, specifier);
      found[key] = pick(module.namespace(false));
    } else found[key] = () => (dynamicImport(registry, from, specifier) as Promise<unknown>).then(pick);
  }
  return found;
}

const fileUrl = (path: string): string => `file://${encodeURI(path)}`;

/** The folder of a package that lets any of its paths be imported. */
function openPackage({ runtime: { hostCache } }: ModuleRegistry, from: string, name: string): string | undefined {
  const manifest = hostCache.resolve(from, `${name}/package.json`, 'import');
  if (manifest.kind !== 'json' || 'exports' in JSON.parse(hostCache.host.text(manifest.file) ?? '{}')) return undefined;
  return fileUrl(virtualPath(manifest.file));
}

/** Node gives a path's URL without looking for the file. Compilers' loaders do look, and add an extension. */
function resolveUrl(registry: ModuleRegistry, module: Module, specifier: string, base: string): string {
  const Url = (registry.runtime.context.slot.current as Environment).exportOf('url', 'URL') as new (
    ...parts: string[]
  ) => { href: string };
  const found = registry.runtime.hostCache.resolve(module.file, specifier, 'import');
  if (found.kind === 'builtin') return specifier.replace(/^(node:)?/, 'node:');
  const isMissing = found.kind === 'unresolved';
  const isPathOrUrl = /^(\.{0,2}\/|\.{1,2}$|[a-z][a-z\d+.-]*:)/i.test(specifier);
  const isNodeModule = module.info?.linkage?.native && /\.m?js$/.test(module.file);
  if (isPathOrUrl && (isMissing || isNodeModule)) return new Url(specifier, base).href;
  const [, name, inside] = /^((?:@[^/]+\/)?[^/]+)\/(.+)/.exec(specifier) ?? [];
  const manifest = isMissing && name && openPackage(registry, module.file, name);
  if (manifest) return new Url(`./${inside}`, manifest).href;
  return fileUrl(resolvePath(registry, module.file, specifier, 'import'));
}

export function importMeta(registry: ModuleRegistry, module: Module): object {
  const { filename, dirname } = pathsOf(module);
  const url = fileUrl(filename);
  return Object.assign(Object.create(null), {
    url,
    filename,
    dirname,
    main: module.file === registry.runtime.mainFile,
    resolve: (specifier: unknown) => resolveUrl(registry, module, String(specifier), url),
    env: viteEnv(registry),
    glob: (patterns: string | string[], options?: GlobOptions) => glob(registry, module, patterns, options),
  });
}
