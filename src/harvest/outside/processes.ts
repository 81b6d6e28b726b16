// The child processes that the project's code runs.

import childProcess from 'node:child_process';
import { TOO_LARGE } from '../../resources/exchange.js';
import { contentOfBytes, packError } from '../../resources/packing.js';
import { launchOf, processQuestion } from '../../resources/processes.js';
import { type Driver, wrap } from '../../resources/seam.js';
import type { Value } from '../../values/value.js';
import type { Askers } from './askers.js';
import { Body } from './bodies.js';

function endOf(status: number | null, signal: string | null, outputs: (Uint8Array | undefined)[]): Value {
  const [stdout, stderr] = outputs.map((bytes) => bytes && contentOfBytes(bytes));
  return stdout && stderr ? { status, signal, stdout, stderr } : TOO_LARGE;
}

/** `result` is what `spawnSync` gives, or what the others throw. */
function syncEndOf({ status, signal = null, stdout, stderr, error }: Driver, encoding: Driver): Value {
  if (error) return { error: packError(error) };
  const bytesOf = (output: Driver): Uint8Array =>
    Buffer.from(output ?? '', typeof output === 'string' ? encoding : undefined);
  return endOf(status, signal, [bytesOf(stdout), bytesOf(stderr)]);
}

export function watchProcesses(askers: Askers): void {
  const isForProject = (): boolean => !askers.isOwnWork && (askers.isInProject || askers.owner.id !== 0);
  // All the functions that don't wait come here, their promisified forms too.
  wrap((childProcess.ChildProcess as Driver).prototype, 'spawn', (child, [options], call) => {
    if (!isForProject()) return call();
    const argv = options.shell ? ['sh', '-c', options.args.at(-1)] : [...(options.args ?? [])];
    const [asker, result] = [askers.asker(), call()];
    const answer = asker.note(processQuestion(argv));
    const bodies = [child.stdout, child.stderr].map((stream) => Body.through(stream, ['push']));
    wrap(child, 'emit', (_, [event, first, signal], emit) => {
      if (event === 'error') answer({ error: packError(first) });
      if (event === 'close')
        answer(
          endOf(
            first,
            signal,
            bodies.map((body) => body.bytes()),
          ),
        );
      return asker.bind(emit)();
    });
    return result;
  });
  for (const name of ['spawnSync', 'execSync', 'execFileSync'])
    wrap(childProcess, name, (_, args, call) => {
      if (!isForProject()) return call();
      const note = (result: Driver): void =>
        askers.quietly(() => {
          const { argv, options } = launchOf(args, name === 'execSync');
          askers.asker().note(processQuestion(argv, options.input))(syncEndOf(result, options.encoding));
        });
      try {
        const result = call();
        note(name === 'spawnSync' ? result : { status: 0, stdout: result });
        return result;
      } catch (error) {
        note(error);
        throw error;
      }
    });
}
