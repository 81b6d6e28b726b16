import { virtualPath } from '../../protocol/compiled.js';
import type { Module } from './module.js';
import type { ModuleRegistry } from './registry.js';
import { dynamicImport, exportsOf, resolvePath } from './requests.js';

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

export function importMeta(registry: ModuleRegistry, module: Module, filename: string, dirname: string): object {
  return Object.assign(Object.create(null), {
    url: `file://${encodeURI(filename)}`,
    filename,
    dirname,
    main: false,
    resolve: (specifier: string) => resolvePath(registry, module.file, specifier, 'import').replace(/^\//, 'file:///'),
    env: viteEnv(registry),
    glob: (patterns: string | string[], options?: GlobOptions) => glob(registry, module, patterns, options),
  });
}
