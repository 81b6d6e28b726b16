// A recorded service's case runs its file as the program that it is, and sends requests to the server that this starts.

import type { Fault } from '../../protocol/guest.js';
import type { Outside } from '../../resources/exchange.js';
import type { Loader } from '../modules/loader.js';
import type { Steps } from '../runtime/runtime.js';

export function skippedIn({ modules }: Loader): Fault[] {
  return [...modules.values()].flatMap(({ skipped }) => skipped.map(({ fault }) => fault));
}

/** Gives what kept the server from listening. */
export function* startProgram(
  loader: Loader,
  file: string,
  { server = 0, skipped = 0, trial }: Outside,
): Steps<Fault | undefined> {
  const { runtime, platform } = loader;
  const listens = (): boolean => (platform.environment.exportOf('http', 'listening') as unknown[]).length > server;
  runtime.mainFile = file;
  const module = loader.open(file);
  // What the program still has to do at once, such as a query from `listen`'s callback, belongs to its start.
  yield* runtime.settle(
    () => module.state === 'done' && listens() && !runtime.clock.hasDue,
    () => true,
  );
  const skips = skippedIn(loader);
  // In Node a statement that throws would have ended the program.
  const fatal = module.failure?.fault ?? (!trial && skips.length > skipped ? skips.at(-1) : undefined);
  if (fatal || listens()) return fatal;
  const error = runtime.hostCache.host.loadingRejection() ?? 'no server was told to listen';
  const silent: Fault = { kind: 'threw', error };
  return { kind: 'setUp', what: `Starting ${file}`, cause: runtime.faults.first ?? skips[0] ?? silent };
}
