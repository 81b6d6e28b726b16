import { environment, later } from './current.js';
import { completed, stub } from './stubs.js';

/** These reach outside the process. Any other module without a file here only computes, and is merely absent. */
const EFFECTFUL =
  /^(child_process|cluster|dgram|dns|http|http2|https|inspector|net|os|readline|repl|sqlite|tls|tty|worker_threads)\b/;

/** Libraries make one of these as they load, and most never use it. */
class AsyncLocalStorage {
  run = stub('run', { kind: 'absent', name: 'AsyncLocalStorage' });
  enterWith = this.run;

  getStore(): undefined {
    return undefined;
  }
}

const toPath = later<(url: string) => string>('url', 'fileURLToPath');

const HARMLESS: Record<string, () => object> = {
  async_hooks: () => ({ AsyncLocalStorage }),
  module: () => ({
    createRequire: (from: unknown) =>
      environment.requireFrom(String(from).startsWith('file:') ? toPath()(String(from)) : String(from)),
  }),
  os: () => ({ EOL: '\n', platform: () => 'linux', type: () => 'Linux', endianness: () => 'LE', tmpdir: () => '/tmp' }),
  tty: () => ({ isatty: () => false }),
  worker_threads: () => ({ isMainThread: true }),
};

export function moduleNamed(name: string): object {
  const provided = Object.hasOwn(HARMLESS, name) ? HARMLESS[name]?.() : undefined;
  return completed(name, provided ?? {}, EFFECTFUL.test(name) ? 'blocked' : 'absent');
}
