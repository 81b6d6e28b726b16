import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Script } from 'node:vm';
import { Cache } from './cache.js';
import { cacheHome } from './home.js';

/**
 * Loads one of jinsta's own bundles as `require` would, but with V8's bytecode from an earlier run. Only the functions
 * that ran are in it, so each `purpose` has its own. Call `keep` once the work is done.
 */
export function launch<Exports>(bundle: string, purpose = ''): { exports: Exports; keep: () => void } {
  const [filename, key] = [join(__dirname, bundle), `${bundle} ${purpose}`];
  const code = `(function (module, require, __filename) {${readFileSync(filename, 'utf8')}\n})`;
  const cache = new Cache(cacheHome(), __dirname);
  const cachedData = cache.get(key, code);
  const script = new Script(code, { filename, cachedData });
  if (!cachedData || script.cachedDataRejected) cache.set(key, code, () => script.createCachedData());
  const module = { exports: {} as Exports };
  script.runInThisContext()(module, require, filename);
  return { exports: module.exports, keep: () => cache.flush() };
}
