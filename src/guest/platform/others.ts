import { bridged } from './bridge.js';
import { codedError, defineLater, environment, later, PROMISIFIED, promisingBothOutputs } from './current.js';
import { completed, fakeable, stub } from './stubs.js';

/** These reach outside the process. Any other module without a file here only computes, and is merely absent. */
const EFFECTFUL =
  /^(child_process|cluster|dgram|dns|http2|https|inspector|net|os|readline|repl|sqlite|tls|tty|worker_threads)\b/;

const toPath = later<(url: string) => string>('url', 'fileURLToPath');

const NOMINAL_MACHINE = {
  hostname: 'localhost',
  homedir: '/home/user',
  release: '6.0.0',
  cpus: [],
  availableParallelism: 1,
};

/**
 * Packages often call `os.hostname()` and the like as they load, and get a fixed answer, as recorded cases do. Any
 * other call is blocked.
 */
function forLoadingPackages(name: string, answer: unknown): () => unknown {
  return fakeable(name, () =>
    environment.effects.tape || (environment.format.servesApplications && environment.isPackageSettingUp())
      ? answer
      : environment.raise({ kind: 'blocked', api: `os.${name}` }),
  );
}

/** Once it is faked, its promisified form must give both outputs, as Node's does. */
function blockedCommand(name: string): object {
  const run = stub(name, { kind: 'blocked', api: `child_process.${name}` });
  return Object.defineProperty(run, PROMISIFIED, { value: promisingBothOutputs(run) });
}

const HARMLESS: Record<string, () => object> = {
  child_process: () => ({ exec: blockedCommand('exec'), execFile: blockedCommand('execFile') }),
  module: () => ({
    ...bridged('module', 'isBuiltin'),
    globalPaths: [],
    createRequire: (from: unknown) =>
      environment.requireFrom(String(from).startsWith('file:') ? toPath()(String(from)) : String(from)),
  }),
  https: () => ({
    Agent: class Agent extends later<new () => object>('http', 'Agent')() {},
    ...(environment.effects.sendsRequests &&
      later<(protocol: string) => object>('http-client', 'clientFor')()('https:')),
  }),
  net: () => bridged('net', 'isIP isIPv4 isIPv6'),
  os: () => ({
    EOL: '\n',
    devNull: '/dev/null',
    platform: () => 'linux',
    type: () => 'Linux',
    arch: () => 'x64',
    endianness: () => 'LE',
    tmpdir: () => '/tmp',
    ...Object.fromEntries(
      Object.entries(NOMINAL_MACHINE).map(([name, answer]) => [name, forLoadingPackages(name, answer)]),
    ),
  }),
  punycode: () => ({
    ...bridged('punycode', 'decode encode toASCII toUnicode'),
    ucs2: bridged('punycode.ucs2', 'decode encode'),
  }),
  tty: () => ({ isatty: () => false }),
  // No context can be made here, so no object is one.
  vm: () => ({
    isContext(value: unknown): boolean {
      if (typeof value === 'object' && value) return false;
      throw codedError('TypeError', 'The "object" argument must be of type object.', 'ERR_INVALID_ARG_TYPE');
    },
  }),
  worker_threads: () => {
    const threads = { isMainThread: true, threadId: 0, parentPort: null, workerData: null };
    defineLater(threads, 'message-channel', 'MessageChannel', 'MessagePort');
    return threads;
  },
};

/**
 * What a recorded case gets besides HARMLESS. Drivers and servers need these before they reach their saved answers, and
 * none reaches the real outside world.
 */
const FOR_RECORDED: Record<string, () => object> = {
  https: later<object>('http', 'secure'),
  child_process: later<object>('child-processes', 'recordedProcesses'),
  net: () => ({ Socket: later('socket', 'Socket')() }),
  os: () => ({ networkInterfaces: () => ({}) }),
  dns: later<object>('host-names', 'dns'),
  'dns/promises': () => later<{ promises: object }>('host-names', 'dns')().promises,
};

export function moduleNamed(name: string): object {
  if (name === 'sqlite' && environment.effects.tape) return later<() => object>('answering', 'replayedSqlite')()();
  const provided = Object.hasOwn(HARMLESS, name) ? HARMLESS[name]?.() : undefined;
  const more = environment.effects.tape && Object.hasOwn(FOR_RECORDED, name) ? FOR_RECORDED[name]?.() : undefined;
  return completed(name, Object.assign(provided ?? {}, more), EFFECTFUL.test(name) ? 'blocked' : 'absent');
}
