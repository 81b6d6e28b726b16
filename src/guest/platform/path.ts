import { VIRTUAL_ROOT } from '../../protocol/compiled.js';
import { bridged, node } from './bridge.js';

const PURE = 'basename dirname extname format isAbsolute join matchesGlob normalize parse';

/** Node's own `resolve` and `relative` would start from the real working folder. */
function flavour(name: 'posix' | 'win32', cwd: string, sep: string, delimiter: string) {
  const resolve = (...paths: unknown[]): string => node(`path.${name}.resolve`, cwd, ...paths);
  const relative = (from: unknown, to: unknown): string => node(`path.${name}.relative`, resolve(from), resolve(to));
  return {
    ...bridged(`path.${name}`, PURE),
    resolve,
    relative,
    toNamespacedPath: (path: string) => path,
    sep,
    delimiter,
  };
}

const flavours = {
  posix: flavour('posix', VIRTUAL_ROOT, '/', ':'),
  win32: flavour('win32', `C:${VIRTUAL_ROOT}`, '\\', ';'),
};
Object.assign(flavours.win32, flavours);

export default Object.assign(flavours.posix, flavours);
