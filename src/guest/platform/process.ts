import { VIRTUAL_ROOT } from '../../protocol/compiled.js';
import { environment } from './current.js';
import { stub } from './stubs.js';

const { clock, effects, settings } = environment;

/** One version on every machine, since code that asks for it must give one result. */
const NODE_VERSION = '20.19.0';

function createEnv(): Record<string, string | undefined> {
  const deleted = new Set<PropertyKey>();
  const read = (own: Record<string, string>, key: string | symbol): unknown =>
    typeof key === 'symbol' || key in own || deleted.has(key) ? Reflect.get(own, key) : effects.env(key);
  return new Proxy(
    { ...settings.env },
    {
      get: read,
      // Saving the whole environment would put every secret in it into calls.jin.
      ownKeys: (own) =>
        effects.reaches('env') && !environment.isLoading()
          ? environment.raise({ kind: 'absent', name: 'Listing all of the real process.env' })
          : Reflect.ownKeys(own),
      has: (own, key) => read(own, key) !== undefined,
      set: (own, key, value) => Reflect.set(own, key, String(value)),
      deleteProperty: (own, key) => deleted.add(key) && Reflect.deleteProperty(own, key),
    },
  );
}

function createOutput(fd: number): object {
  const write = (chunk: unknown, ...rest: unknown[]): boolean => {
    environment.print(() => String(chunk));
    const done = rest.at(-1);
    if (typeof done === 'function') clock.nextTick(() => done());
    return true;
  };
  const output = { fd, isTTY: false, write, on: () => output, once: () => output, removeListener: () => output };
  return output;
}

const elapsed = (): number => clock.read() - settings.now;

function hrtime([seconds, nanoseconds]: [number, number] = [0, 0]): [number, number] {
  const since = elapsed() * 1e6 - seconds * 1e9 - nanoseconds;
  return [Math.floor(since / 1e9), since % 1e9];
}

const blocked = ['abort', 'binding', 'chdir', 'cpuUsage', 'dlopen', 'exit', 'kill', 'memoryUsage', 'umask'];
const listening = [
  'addListener',
  'off',
  'on',
  'once',
  'prependListener',
  'removeAllListeners',
  'removeListener',
  'setMaxListeners',
];

export const process: Record<PropertyKey, unknown> = {
  [Symbol.toStringTag]: 'process',
  ...Object.fromEntries(blocked.map((name) => [name, stub(name, { kind: 'blocked', api: `process.${name}` })])),
  ...Object.fromEntries(listening.map((name) => [name, () => process])),
  env: createEnv(),
  argv: ['node', 'jinsta'],
  execArgv: [],
  execPath: 'node',
  title: 'node',
  pid: 1,
  platform: 'linux',
  arch: 'x64',
  version: `v${NODE_VERSION}`,
  versions: { node: NODE_VERSION },
  release: { name: 'node' },
  features: {},
  stdout: createOutput(1),
  stderr: createOutput(2),
  cwd: () => VIRTUAL_ROOT,
  uptime: () => elapsed() / 1000,
  hrtime: Object.assign(hrtime, { bigint: () => BigInt(elapsed()) * 1_000_000n }),
  nextTick: (callback: (...args: unknown[]) => void, ...args: unknown[]) => clock.nextTick(() => callback(...args)),
  emit: () => false,
  emitWarning: () => {},
  listeners: () => [],
};

export default process;
