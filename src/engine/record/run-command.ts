import { spawn } from 'node:child_process';
import { constants } from 'node:os';
import { basename } from 'node:path';
import { isatty } from 'node:tty';
import { builtFile } from '../../installation.js';
import { errorCode, JinstaError } from '../../problem.js';
import { HARVEST_VARIABLE } from '../../protocol/harvest.js';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT'] as const;

export function refuseOtherRuntimes([program = '']: string[]): void {
  const runtime = /^(bun|deno)x?(\.exe)?$/.exec(basename(program))?.[1];
  if (runtime)
    throw new JinstaError(
      `jinsta record follows Node only, and can't see into ${runtime}. Run the same code with node or tsx, or write a $save probe.`,
    );
}

/**
 * Runs the user's command with the preload, and gives its exit code. Meanwhile signals are the command's, and jinsta
 * outlives it to keep what was seen. `keepsStdout` sends the command's output to standard error.
 */
export async function runCommand(
  [program = '', ...args]: string[],
  folder: string,
  cwd: string | undefined,
  keepsStdout: boolean,
): Promise<number> {
  const preload = `--require ${JSON.stringify(builtFile('start-record.cjs'))}`;
  const child = spawn(program, args, {
    cwd,
    env: {
      ...process.env,
      [HARVEST_VARIABLE]: folder,
      NODE_OPTIONS: `${preload} ${process.env.NODE_OPTIONS ?? ''}`.trim(),
    },
    stdio: ['inherit', keepsStdout ? 2 : 'inherit', 'inherit'],
    // There `npm` is a script that only the shell can start.
    shell: process.platform === 'win32',
  });
  const hasTerminal = isatty(0) || isatty(2);
  const restorers = SIGNALS.map((signal) => {
    const own = process.listeners(signal);
    // A terminal sends its keys' signals to the command too, and many programs take a second one as an order to quit at once.
    const isFromKey = hasTerminal && (signal === 'SIGINT' || signal === 'SIGQUIT');
    const forward = (): unknown => isFromKey || child.kill(signal);
    process.on(signal, forward);
    for (const listener of own) process.off(signal, listener);
    return () => {
      for (const listener of own) process.on(signal, listener);
      process.off(signal, forward);
    };
  });
  try {
    return await new Promise((resolve, reject) => {
      child.on('exit', (code, signal) => resolve(code ?? 128 + constants.signals[signal as NodeJS.Signals]));
      child.on('error', (error) => {
        const reason = errorCode(error) === 'ENOENT' ? 'there is no such program' : error.message;
        reject(
          new JinstaError(
            `\`${program}\` can't be started: ${reason}. Check its name; a package's program may need \`npx ${program}\`.`,
          ),
        );
      });
    });
  } finally {
    for (const restore of restorers) restore();
  }
}
