// node:child_process for a recorded case. No process runs: each gives what it gave.

import { VIRTUAL_ROOT } from '../../protocol/compiled.js';
import { bytesOfContent, type Content, unpackError } from '../../resources/packing.js';
import { launchOf, type ProcessAnswer, processQuestion } from '../../resources/processes.js';
import type { Driver } from '../../resources/seam.js';
import type { Fields } from '../../values/value.js';
import { node } from './bridge.js';
import { askTape, environment, type Fn, later, PROMISIFIED, promisingBothOutputs, soon } from './current.js';
import { EventEmitter } from './socket.js';

const { Readable } = later<typeof import('node:stream')>('stream', 'default')();

/** Where it runs, and the variables that it doesn't just inherit. */
function surroundingsOf({ cwd, env }: Driver): Fields | undefined {
  const path = cwd instanceof URL ? decodeURIComponent(cwd.pathname) : `${cwd ?? ''}`;
  const folder = node<string>('path.posix.relative', VIRTUAL_ROOT, node('path.posix.resolve', VIRTUAL_ROOT, path));
  // Reading a variable that the program doesn't have would be a question of its own.
  const inherited = (name: string): unknown => Object.getOwnPropertyDescriptor(process.env, name)?.value;
  const own = Object.entries(env ?? {}).filter(
    ([name, value]) => value !== undefined && `${value}` !== inherited(name),
  );
  const variables = own.length > 0 && { env: Object.fromEntries(own.map(([name, value]) => [name, `${value}`])) };
  const surroundings = { ...(folder && { cwd: folder }), ...variables };
  return Object.keys(surroundings).length > 0 ? surroundings : undefined;
}

/** As `spawnSync` gives it. */
function run(args: unknown[], usesShell: boolean, usualEncoding?: string): Driver {
  const { argv, options } = launchOf(args, usesShell);
  const answer = askTape<ProcessAnswer>({ ...processQuestion(argv, options.input), how: surroundingsOf(options) });
  const { encoding = usualEncoding } = options;
  const output = (content: Content): unknown =>
    encoding && encoding !== 'buffer' ? bytesOfContent(content).toString(encoding) : bytesOfContent(content);
  if ('error' in answer) return { error: unpackError(answer.error), status: null, signal: null };
  return { ...answer, stdout: output(answer.stdout), stderr: output(answer.stderr) };
}

const commandOf = (args: unknown[]): string => [args[0], ...(Array.isArray(args[1]) ? args[1] : [])].join(' ');

function waiting(usesShell: boolean): Fn {
  return (...args) => {
    const result = run(args, usesShell);
    if (result.status === 0) return result.stdout;
    const message = `Command failed: ${commandOf(args)}${result.stderr?.length ? `\n${result.stderr}` : ''}`;
    throw result.error ?? Object.assign(new Error(message), result);
  };
}

function childOf({ error, status, signal, stdout, stderr }: Driver): object {
  const streamOf = (output: unknown): object => Readable.from(output ? [output] : [], { objectMode: false });
  const child = Object.assign(new EventEmitter(), {
    stdout: streamOf(stdout),
    stderr: streamOf(stderr),
    kill: () => true,
  });
  const write = (): never => environment.raise({ kind: 'absent', name: "Writing to a child process's input" });
  Object.assign(child, { stdin: { write, end: (chunk: unknown) => chunk && write() } });
  soon(() => (error ? child.emit('error', error) : child.emit('exit', status, signal)));
  // By then the streams have given what they hold.
  if (!error) soon(() => child.emit('close', status, signal));
  return child;
}

function callingBack(usesShell: boolean): Fn {
  function execute(...args: unknown[]): object {
    const result = run(args, usesShell, 'utf8');
    const { status: code, signal, stdout = '', stderr = '' } = result;
    const cmd = commandOf(args);
    const failure = (): Error =>
      Object.assign(new Error(`Command failed: ${cmd}\n${stderr}`), { code, killed: false, signal, cmd });
    const callback = args.find((each) => typeof each === 'function') as Fn | undefined;
    soon(() => callback?.(result.error ?? (code === 0 ? null : failure()), stdout, stderr));
    return childOf({ ...result, error: undefined });
  }
  return Object.assign(execute, { [PROMISIFIED]: promisingBothOutputs(execute) });
}

export const recordedProcesses = {
  spawn: (...args: unknown[]) => childOf(run(args, false)),
  spawnSync: (...args: unknown[]) => run(args, false),
  exec: callingBack(true),
  execFile: callingBack(false),
  execSync: waiting(true),
  execFileSync: waiting(false),
};
