// Gives the adapters in resources/ their saved answers in the sandbox.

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

/** `node:sqlite` is built into Node, so the loader never sees it as a driver's file, and it is set up here. */
export function replayedSqlite(): object {
  const module = { exports: {} } as Loaded;
  replayDriver('nodeSqlite', module);
  return module.exports;
}
