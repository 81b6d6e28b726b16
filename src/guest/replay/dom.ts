import type { Fault } from '../../protocol/guest.js';
import { inheritedData } from '../../values/reflect.js';
import type { Loader } from '../modules/loader.js';
import { exportsOf } from '../modules/requests.js';
import type { HostCache } from '../runtime/host-cache.js';

type Window = Record<string, unknown>;
type Library = Record<string, new (...args: unknown[]) => Window>;

const ORIGIN = 'http://localhost/';

/** How each library makes a window. The first that the project has is taken. */
const LIBRARIES: Record<string, (library: Library) => Window> = {
  'happy-dom': ({ GlobalWindow }) => new (GlobalWindow as Library[string])({ url: ORIGIN }),
  jsdom: ({ JSDOM }) =>
    new (JSDOM as Library[string])('<!DOCTYPE html>', { url: ORIGIN, pretendToBeVisual: true }).window as Window,
};

/** The DOM refuses Node's forms of these. Node's other globals stay, so that time is virtual and the network blocked. */
const REPLACED = ['Event', 'EventTarget', 'CustomEvent', 'MessageEvent', 'FormData', 'File', 'Blob', 'DOMException'];
const ITSELF = ['window', 'self', 'top', 'parent'];

/** An object's own and inherited keys, without those of `Object.prototype`. */
function keysOf(object: object): string[] {
  const base = Object.getPrototypeOf(object);
  return base ? [...Object.getOwnPropertyNames(object), ...keysOf(base)] : [];
}

/** Makes the global object the window, so that `window.x` and `x` are one variable, as in a browser. */
function becomeWindow({ runtime: { realm } }: Loader, window: Window): void {
  const { global, globalObject } = realm;
  const define = (key: string, value: unknown): void =>
    void Object.defineProperty(global, key, { value, writable: true, configurable: true });
  for (const key of keysOf(window)) {
    if ((key in global && !REPLACED.includes(key)) || key.startsWith('_')) continue;
    const method = /^[a-z]/.test(key) && inheritedData(realm, window, key);
    if (typeof method === 'function') define(key, method.bind(window));
    else {
      const set = (value: unknown): void => void (Reflect.set(window, key, value) || define(key, value));
      Object.defineProperty(global, key, { get: () => window[key], set, configurable: true });
    }
  }
  for (const key of ITSELF) define(key, globalObject);
}

/** The library that `from` would import. */
export function domLibrary(hostCache: HostCache, from: string): { name: string; file: string } | undefined {
  for (const name of Object.keys(LIBRARIES)) {
    const found = hostCache.resolve(from, name, 'import');
    if (found.kind === 'code') return { name, file: found.file };
  }
  return undefined;
}

/** Gives the runtime a window. */
export function installDom(loader: Loader, file: string): Fault | undefined {
  const { runtime } = loader;
  const { name } = domLibrary(runtime.hostCache, file) ?? {};
  if (!name) return { kind: 'dom' };
  try {
    const make = (): void => {
      const library = exportsOf(loader, loader.find(file, name, 'import'), name) as Library;
      becomeWindow(loader, LIBRARIES[name]?.(library) as Window);
    };
    runtime.uncounted(() => runtime.recorder.whileLoading(make));
    return undefined;
  } catch (error) {
    return { kind: 'setUp', what: `Making a window with ${name}`, cause: runtime.faults.of(error) };
  }
}
