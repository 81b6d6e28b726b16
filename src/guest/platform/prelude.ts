import { withoutAddedCode } from '../../protocol/compiled.js';
import type { Realm } from '../../values/realm.js';
import type { Environment, Prelude } from '../runtime/environment.js';
import type { CallSite } from '../runtime/stack.js';
import { pinLocale, pinTimeAndChance } from './determinism.js';
import { define, replace, targets } from './intercept.js';
import { guardAllocations } from './memory.js';

/** The globals that each module of this folder provides. */
const GLOBALS: Record<string, string[]> = {
  abort: ['AbortController', 'AbortSignal', 'CustomEvent', 'Event', 'EventTarget'],
  blob: ['Blob', 'File'],
  'form-data': ['FormData'],
  'message-channel': ['MessageChannel', 'MessageEvent', 'MessagePort'],
  'web-streams': [
    'ByteLengthQueuingStrategy',
    'CountQueuingStrategy',
    'ReadableByteStreamController',
    'ReadableStream',
    'ReadableStreamBYOBReader',
    'ReadableStreamBYOBRequest',
    'ReadableStreamDefaultController',
    'ReadableStreamDefaultReader',
    'TextDecoderStream',
    'TextEncoderStream',
    'TransformStream',
    'TransformStreamDefaultController',
    'WritableStream',
    'WritableStreamDefaultController',
    'WritableStreamDefaultWriter',
  ],
  buffer: ['Buffer'],
  compression: ['CompressionStream', 'DecompressionStream'],
  console: ['console'],
  crypto: ['crypto', 'CryptoKey'],
  fetch: ['fetch'],
  messages: ['Headers', 'Request', 'Response'],
  perf_hooks: ['performance'],
  process: ['process'],
  text: ['TextDecoder', 'TextEncoder'],
  timers: [
    'clearImmediate',
    'clearInterval',
    'clearTimeout',
    'queueMicrotask',
    'setImmediate',
    'setInterval',
    'setTimeout',
  ],
  url: ['URL', 'URLSearchParams'],
  web: ['atob', 'btoa', 'DOMException', 'structuredClone'],
};

const {
  apply,
  construct,
  defineProperty,
  deleteProperty,
  setPrototypeOf,
  get,
  getOwnPropertyDescriptor,
  getPrototypeOf,
  has,
  isExtensible,
  ownKeys,
} = Reflect;

export const globalObject: object = globalThis;

/** The way for jinsta's own context to read and extend this one's globals. */
export const globalView: Record<string, unknown> = new Proxy(
  {},
  Object.setPrototypeOf(
    {
      get: (_, key) => get(globalObject, key),
      has: (_, key) => has(globalObject, key),
      defineProperty: (_, key, descriptor) => defineProperty(globalObject, key, descriptor),
    } satisfies ProxyHandler<object>,
    null,
  ),
);

function provideGlobals(current: () => Environment): void {
  for (const [module, names] of Object.entries(GLOBALS)) {
    for (const name of names) {
      const load = (): unknown => current().exportOf(module, name);
      Object.defineProperty(globalThis, name, {
        configurable: true,
        get: load,
        set: (value) => define(globalThis, name, value),
      });
    }
  }
  define(globalThis, 'global', globalThis);
  const $fake = (target: unknown, ...rest: unknown[]): void => current().fake(target, ...rest);
  $fake.module = (specifier: unknown, factory: unknown): void => current().fakeModule(specifier, factory);
  $fake.now = (time: unknown): void => current().fakeNow(time);
  $fake.random = (...draws: unknown[]): void => current().fakeRandom(draws);
  define(globalThis, '$fake', $fake);
  define(globalThis, '$request', (app: unknown, ...rest: unknown[]) => current().request(app, ...rest));
}

function trackProxies({ proxies, proxyParts, handlers }: Realm): void {
  const track = (proxy: object, args: unknown[]): void => {
    proxies.set(proxy, args[0] as object);
    handlers.set(proxy, args[1] as object);
    proxyParts.add(args[0] as object).add(args[1] as object);
  };
  replace(Proxy, 'revocable', (self, args, original) => {
    const made = apply(original, self, args) as { proxy: object };
    track(made.proxy, args);
    return made;
  });
  const tracked = new Proxy(Proxy, {
    construct(target, args) {
      const proxy: object = construct(target, args);
      track(proxy, args);
      return proxy;
    },
  });
  define(globalThis, 'Proxy', tracked);
}

/** V8 compiles in the background, and tells of the end through a task that an isolate never gets. */
function compileWasmAtOnce(): void {
  type Made = new (...args: unknown[]) => object;
  const wasm = get(globalObject, 'WebAssembly') as { Module: Made; Instance: Made };
  const { Module, Instance } = wasm;
  replace(wasm, 'compile', async (_, [bytes]) => new Module(bytes));
  replace(wasm, 'instantiate', async (_, [source, imports]) => {
    const module = source instanceof Module ? source : new Module(source);
    const instance = new Instance(module, imports);
    return module === source ? instance : { module, instance };
  });
}

const watchHiddenWrites: Prelude['watchHiddenWrites'] = (hear) => {
  const watch = (kind: Parameters<typeof hear>[0], holder: object, methods: string): void => {
    const isStatic = holder === Object || holder === Reflect;
    for (const method of methods.split(' ')) {
      replace(holder, method, (self, args, original) => {
        hear(kind, (isStatic ? args[0] : self) as object, args);
        return apply(original, self, args);
      });
    }
  };
  watch('bind', Function.prototype, 'bind');
  watch('weakMap', WeakMap.prototype, 'set delete');
  watch('weakSet', WeakSet.prototype, 'add delete');
  watch('reshape', Object, 'defineProperty defineProperties setPrototypeOf preventExtensions seal freeze');
  watch('reshape', Reflect, 'defineProperty setPrototypeOf preventExtensions');
  watch('reshape', Object.prototype, '__defineGetter__ __defineSetter__');
  const { set } = getOwnPropertyDescriptor(Object.prototype, '__proto__') as Required<PropertyDescriptor>;
  defineProperty(Object.prototype, '__proto__', {
    set(this: object, prototype: unknown) {
      hear('reshape', this, []);
      apply(set, this, [prototype]);
    },
  });
};

const NativeError = Error;

function callSites(depth: number): CallSite[] {
  const { prepareStackTrace, stackTraceLimit } = NativeError;
  const set = (key: string, value: unknown): boolean => Reflect.set(NativeError, key, value);
  set('stackTraceLimit', depth);
  set('prepareStackTrace', (_: Error, sites: CallSite[]) => sites);
  const sites: unknown = new NativeError().stack;
  set('stackTraceLimit', stackTraceLimit);
  set('prepareStackTrace', prepareStackTrace);
  return Array.isArray(sites) ? sites : [];
}

/** Sets up a new context, once, before any of the user's code runs in it. */
export function install(slot: { current: Environment }, realm: Realm, locale: string): Prelude {
  const current = (): Environment => slot.current;
  const describe = Error.prototype.toString;
  provideGlobals(current);
  pinTimeAndChance(current, realm);
  pinLocale(locale);
  replace(Function.prototype, 'toString', (self, args, original) =>
    withoutAddedCode(apply(original, self, args) as string),
  );
  compileWasmAtOnce();
  guardAllocations(() => current().raise({ kind: 'memory' }));
  trackProxies(realm);
  define(
    Error,
    'prepareStackTrace',
    (error: Error, sites: CallSite[]) => apply(describe, error, []) + current().frames(sites),
  );
  // Node defines these where V8 doesn't yet.
  for (const name of ['dispose', 'asyncDispose'])
    if (!(name in Symbol)) define(Symbol, name, Symbol.for(`nodejs.${name}`));

  const iterators = [
    [][Symbol.iterator](),
    new Map().keys(),
    new Set().keys(),
    ''[Symbol.iterator](),
    ''.matchAll(/(?:)/g),
  ];
  const functions = [function* () {}, async () => {}, async function* () {}];
  const hiddenPrototypes = [...iterators, ...functions].map(Object.getPrototypeOf);
  return {
    eval,
    within: (work) => (value) => work(value),
    parseJson: JSON.parse,
    callSites,
    classNames: () =>
      new Proxy(
        {},
        { get: (_, key) => (typeof key === 'string' && key !== '__esModule' && key !== 'then' ? key : undefined) },
      ),
    hiddenPrototypes,
    targetOf: (object) => targets.get(object) ?? object,
    forgetLastMatch: () => void /(?:)/.test(''),
    reflect: {
      get,
      getOwnPropertyDescriptor,
      getPrototypeOf,
      isExtensible,
      ownKeys,
      defineProperty,
      deleteProperty,
      setPrototypeOf,
    },
    watchHiddenWrites,
  };
}
