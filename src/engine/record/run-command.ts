import { spawn } from 'node:child_process';
import { constants } from 'node:os';
import { basename, resolve } from 'node:path';
import { followed } from '../../launch/follow.js';
import { writeShim } from '../../launch/node-shim.js';
import { type ProcessNotes, readNotes } from '../../launch/notes.js';
import { errorCode, errorMessage, JinstaError } from '../../problem.js';
import { HARVEST_VARIABLE } from '../../protocol/harvest.js';
import { SignalRelay } from './signals.js';

export interface CommandEnd extends ProcessNotes {
  exitCode: number;
}

export function refuseOtherRuntimes([program = '']: string[]): void {
  const runtime = /^(bun|deno)x?(\.exe)?$/.exec(basename(program))?.[1];
  if (runtime)
    throw new JinstaError(
      `jinsta record follows Node only, and can't see into ${runtime}. Run the same code with node or tsx, or write a $save probe.`,
    );
}

function startFailure(program: string, error: unknown): JinstaError {
  const reason = errorCode(error) === 'ENOENT' ? 'there is no such program' : errorMessage(error);
  return new JinstaError(
    `\`${program}\` can't be started: ${reason}. Check its name; a package's program may need \`npx ${program}\`.`,
  );
}

/**
 * Runs the user's command with the preload. Meanwhile signals are the command's, and jinsta outlives it to keep what was
 * seen. `keepsStdout` sends the command's output to standard error.
 */
export async function runCommand(
  [program = '', ...args]: string[],
  folder: string,
  cwd: string | undefined,
  keepsStdout: boolean,
): Promise<CommandEnd> {
  const relay = new SignalRelay();
  try {
    writeShim(folder);
    const { [HARVEST_VARIABLE]: _outerFolder, ...env } = process.env;
    const launch = followed({ file: program, args, env, cwd: resolve(cwd ?? '') }, folder);
    const child = await relay.start(() =>
      spawn(launch.file, launch.args, {
        cwd,
        env: launch.env,
        stdio: ['inherit', keepsStdout ? 2 : 'inherit', 'inherit'],
        // There `npm` is a script that only the shell can start.
        shell: process.platform === 'win32',
      }),
    );
    const exitCode = await new Promise<number>((end, fail) => {
      child.on('exit', (code, signal) => end(code ?? 128 + (constants.signals[signal as NodeJS.Signals] ?? 0)));
      child.on('error', (error) => child.pid === undefined && fail(error));
    });
    return { exitCode, ...readNotes(folder) };
  } catch (error) {
    throw startFailure(program, error);
  } finally {
    await relay.close();
  }
}
