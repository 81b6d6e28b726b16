// What the adapters in resources/ have in the sandbox.

import type { SeamName } from '../../resources/drivers.js';
import type { Answerer, Loaded } from '../../resources/seam.js';
import { SEAMS } from '../../resources/seams.js';
import { askTape, environment, soon } from './current.js';

const answerer: Answerer = {
  ask: askTape,
  soon,
  lack: (name) => environment.raise({ kind: 'absent', name }),
};

export function replayDriver(seam: SeamName, module: Loaded): void {
  SEAMS[seam].replay(module, answerer);
}
