// What the adapters in resources/ have in the sandbox.

import type { SeamName } from '../../resources/drivers.js';
import type { Answerer, Loaded } from '../../resources/seam.js';
import { SEAMS } from '../../resources/seams.js';
import { askTape, environment, later, soon } from './current.js';
import type { DeadEnd } from './dead-end.js';

const answerer: Answerer = {
  ask: askTape,
  recall: (ask) => JSON.parse(JSON.stringify(environment.effects.tape?.recall(ask) ?? null)),
  soon,
  socket: (hear) => new (later<typeof DeadEnd>('dead-end', 'DeadEnd')())(hear),
  lack: (name) => environment.raise({ kind: 'absent', name }),
};

export function replayDriver(seam: SeamName, module: Loaded): void {
  SEAMS[seam].replay(module, answerer);
}

/** `node:sqlite` is no file, so the loader doesn't meet it. */
export function replayedSqlite(): object {
  const module = { exports: {} } as Loaded;
  replayDriver('nodeSqlite', module);
  return module.exports;
}
