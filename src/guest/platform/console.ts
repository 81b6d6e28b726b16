import { environment, later } from './current.js';

type Method = (...args: unknown[]) => void;
type Write = (format: () => string) => void;

const inspecting = later<Record<'format' | 'inspect', (...args: unknown[]) => string>>('inspect', 'default');

/** Most of what is printed is plain text, which spares loading the inspector. */
function format(args: unknown[]): string {
  const isPlain = args.every((arg) => typeof arg === 'string') && (args.length < 2 || !String(args[0]).includes('%'));
  return isPlain ? args.join(' ') : inspecting().format(...args);
}

const named = (names: string, method: Method): Record<string, Method> =>
  Object.fromEntries(names.split(' ').map((name) => [name, method]));

function methodsFor(out: Write, error: Write): Record<string, Method> {
  const counts = new Map<unknown, number>();
  let indent = '';
  const printer =
    (write: Write): Method =>
    (...args) =>
      write(() => `${format(args).replace(/^/gm, indent)}\n`);
  const [log, warn] = [printer(out), printer(error)];
  return {
    ...named('log info debug table dirxml', log),
    ...named('warn error trace', warn),
    ...named('time timeEnd timeLog timeStamp clear profile profileEnd', () => {}),
    ...named('group groupCollapsed', (...label) => {
      if (label.length > 0) log(...label);
      indent += '  ';
    }),
    groupEnd: () => {
      indent = indent.slice(2);
    },
    count: (label = 'default') => log(`${label}: ${counts.set(label, (counts.get(label) ?? 0) + 1).get(label)}`),
    countReset: (label = 'default') => void counts.delete(label),
    dir: (value, options) => out(() => `${inspecting().inspect(value, options)}\n`),
    assert: (holds, ...args) => {
      if (!holds) warn('Assertion failed', ...args);
    },
  };
}

type Output = { write(text: string): unknown };

class Console {
  constructor(first: Output | { stdout: Output; stderr?: Output }, second?: Output) {
    const { stdout, stderr = stdout } = 'write' in first ? { stdout: first, stderr: second } : first;
    Object.assign(
      this,
      methodsFor(
        (text) => stdout.write(text()),
        (text) => stderr.write(text()),
      ),
    );
  }
}

export const console = { ...methodsFor(environment.print, environment.print), Console };

export default console;
