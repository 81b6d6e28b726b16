import { VIRTUAL_ROOT } from '../../protocol/compiled.js';
import { environment, expectFunction, type Fn, later } from './current.js';
import { completed, stub } from './stubs.js';

const { clock, effects, settings } = environment;

/** One version on every machine, since code that asks for it must give one result. */
const NODE_VERSION = '20.19.0';

function createEnv(): Record<string, string | undefined> {
  const deleted = new Set<PropertyKey>();
  const { tape } = effects;
  const outer = (name: string): unknown => (tape ? tape.env(name, environment.isAskedByProject) : effects.env(name));
  const recorded = Object.entries(tape?.saved.env ?? {}).flatMap(([name, value]) => (value === null ? [] : name));
  const read = (own: Record<string, string>, key: string | symbol): unknown =>
    typeof key === 'symbol' || key in own || deleted.has(key) ? Reflect.get(own, key) : outer(key);
  return new Proxy(
    { ...settings.env },
    {
      get: read,
      // Saving the whole environment would put every secret in it into calls.jin.
      ownKeys: (own) =>
        effects.reaches('env') && !environment.isLoading()
          ? environment.raise({ kind: 'absent', name: 'Listing all of the real process.env' })
          : [...new Set([...Reflect.ownKeys(own), ...recorded.filter((name) => !deleted.has(name))])],
      getOwnPropertyDescriptor: (own, key) =>
        !Object.hasOwn(own, key) && recorded.includes(key as string) && !deleted.has(key)
          ? { value: read(own, key), writable: true, enumerable: true, configurable: true }
          : Reflect.getOwnPropertyDescriptor(own, key),
      has: (own, key) => read(own, key) !== undefined,
      set: (own, key, value) => Reflect.set(own, key, String(value)),
      deleteProperty: (own, key) => deleted.add(key) && Reflect.deleteProperty(own, key),
    },
  );
}

const eventEmitter = later<{ prototype: Record<string, Fn> }>('events', 'default');
const EMITTING =
  'addListener emit eventNames getMaxListeners listenerCount listeners off on once prependListener prependOnceListener rawListeners removeAllListeners removeListener setMaxListeners';

/** The methods of an EventEmitter, which is loaded only when one of them is called. */
const emitter: object = Object.fromEntries(
  EMITTING.split(' ').map((name) => [
    name,
    function (this: object, ...args: unknown[]): unknown {
      return eventEmitter().prototype[name]?.apply(this, args);
    },
  ]),
);

function createOutput(fd: number): object {
  const write = (chunk: unknown, ...rest: unknown[]): boolean => {
    environment.print(() => (chunk instanceof Uint8Array ? new TextDecoder().decode(chunk) : String(chunk)));
    const done = rest.at(-1);
    if (typeof done === 'function') clock.nextTick(() => done());
    return true;
  };
  const end = (chunk?: unknown): unknown => chunk !== undefined && typeof chunk !== 'function' && write(chunk);
  return { ...emitter, fd, isTTY: false, writable: true, write, end };
}

function createInput(): object {
  const blocked = ['on', 'once', 'read', 'pipe', 'resume', 'setRawMode', Symbol.asyncIterator];
  const stubs = blocked.map((key) => [key, stub(String(key), { kind: 'blocked', api: 'process.stdin' })]);
  return { fd: 0, setEncoding: () => {}, ...Object.fromEntries(stubs) };
}

const elapsed = (): number => clock.read() - settings.now;

function hrtime([seconds, nanoseconds]: [number, number] = [0, 0]): [number, number] {
  const since = elapsed() * 1e6 - seconds * 1e9 - nanoseconds;
  return [Math.floor(since / 1e9), since % 1e9];
}

/** The clock may have been set to a fraction of a millisecond. */
function nanoseconds(): bigint {
  const ms = elapsed();
  return BigInt(Math.floor(ms)) * 1_000_000n + BigInt(Math.round((ms - Math.floor(ms)) * 1e6));
}

/** Services monitor their own load with these. In a recorded case they always report none. */
const USAGE = {
  memoryUsage: Object.assign(() => ({ rss: 0, heapTotal: 0, heapUsed: 0, external: 0, arrayBuffers: 0 }), {
    rss: () => 0,
  }),
  cpuUsage: () => ({ user: 0, system: 0 }),
};

const placeOf = later<typeof import('./fs.js').placeOf>('fs', 'placeOf');

/** A recorded case has the file's variables saved one by one, so this only notes which file was asked for. */
function loadEnvFile(path?: unknown): void {
  effects.tape?.noteEnvFile(placeOf()('process.loadEnvFile', path ?? '.env').stored);
}

let exitCode: unknown;

export const process: Record<PropertyKey, unknown> = {
  [Symbol.toStringTag]: 'process',
  ...emitter,
  ...(effects.tape && { ...USAGE, loadEnvFile }),
  // An HTTP client asks for these to learn whether Node may put a proxy in its way. In the sandbox it never does.
  ...(effects.sendsRequests && { allowedNodeEnvironmentFlags: new Set() }),
  get exitCode() {
    return exitCode;
  },
  set exitCode(code: unknown) {
    exitCode = code;
    environment.noteExitCode(Number(code) || 0);
  },
  stdin: createInput(),
  env: createEnv(),
  argv: environment.mainFile()
    ? ['node', `${VIRTUAL_ROOT}/${environment.mainFile()}`, ...(effects.tape?.saved.args ?? [])]
    : ['node', 'jinsta'],
  argv0: 'node',
  execArgv: [],
  execPath: 'node',
  title: 'node',
  pid: 1,
  platform: 'linux',
  arch: 'x64',
  version: `v${NODE_VERSION}`,
  versions: { node: NODE_VERSION },
  release: { name: 'node' },
  // A program that loads its files from folders asks whether it may load TypeScript.
  features: effects.tape ? { typescript: 'transform' } : {},
  stdout: createOutput(1),
  stderr: createOutput(2),
  cwd: () => VIRTUAL_ROOT,
  uptime: () => elapsed() / 1000,
  hrtime: Object.assign(hrtime, { bigint: nanoseconds }),
  nextTick(callback: unknown, ...args: unknown[]): void {
    expectFunction(callback);
    clock.nextTick(() => callback(...args));
  },
  emitWarning: () => {},
  getBuiltinModule: (name: string) => environment.requireFrom(VIRTUAL_ROOT)(name.replace(/^(node:)?/, 'node:')),
  // Code asks for these to learn how it was started.
  mainModule: undefined,
  noDeprecation: undefined,
  // Promise libraries ask for the active domain at every step.
  domain: null,
};

export default completed('process', process, 'blocked');
