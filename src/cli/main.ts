import { constants } from 'node:os';
import { version } from '../installation.js';
import { dropEarly, type EarlyProcess, offerEarly } from '../pool/spawn.js';
import { errorCode, errorMessage, JinstaError, placeOf } from '../problem.js';
import { visible } from '../values/display.js';
import { parseArguments } from './arguments.js';
import type { ExitCode } from './flags.js';
import { help } from './help.js';

async function dispatch(argv: string[]): Promise<ExitCode> {
  const invocation = parseArguments(argv);
  if (invocation.kind === 'command') return (await invocation.command.load()).main(invocation.options);
  process.stdout.write(invocation.kind === 'version' ? `${version()}\n` : help(invocation.command));
  return 0;
}

function complain(error: unknown): ExitCode {
  let text = `jinsta itself failed: ${errorMessage(error)}. Nothing saved is lost. JINSTA_DEBUG=1 shows where, for a bug report.`;
  if (error instanceof JinstaError)
    text = error.place ? `${placeOf(error.place)}: ${error.message}` : `jinsta: ${error.message}`;
  else if (process.env.JINSTA_DEBUG) text = (error as Error).stack ?? text;
  process.stderr.write(`${text.split('\n').map(visible).join('\n')}\n`);
  return 2;
}

export async function main(argv: string[], early: EarlyProcess[]): Promise<void> {
  offerEarly(early);
  // Leaving through `exit` lets the handlers for that event end the sandbox and restore the terminal.
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const)
    process.on(signal, () => process.exit(128 + constants.signals[signal]));
  process.stdout.on('error', (error) => process.exit(errorCode(error) === 'EPIPE' ? 128 + 13 : complain(error)));
  process.on('uncaughtException', (error) => process.exit(complain(error)));
  process.exitCode = await dispatch(argv).catch(complain);
  dropEarly();
}
