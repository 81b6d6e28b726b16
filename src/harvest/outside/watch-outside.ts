// Listens at each place where the program meets the world outside its process.

import Module from 'node:module';
import { driverAt, isLateClient, otherClientAt } from '../../resources/drivers.js';
import { wrap } from '../../resources/seam.js';
import { SEAMS } from '../../resources/seams.js';
import type { Harvester } from '../watch/harvester.js';
import { Askers } from './askers.js';
import { watchCrypto } from './chance.js';
import { watchFiles } from './files.js';
import { watchProcesses } from './processes.js';
import { watchServers } from './servers.js';
import { watchFetch, watchHttpClient } from './web-clients.js';

export function watchOutside(harvester: Harvester): void {
  const askers = new Askers(harvester);
  const clients = new Set<string>();
  wrap(Module.prototype, '_compile', (module, [, filename], call) => {
    const result = call();
    const [driver, client] = [driverAt(`${filename}`), otherClientAt(`${filename}`)];
    if (driver || isLateClient(`${filename}`)) askers.followSteps();
    if (driver) {
      askers.quietly(() => SEAMS[driver.seam].watch(module, askers));
    } else if (client && clients.size < clients.add(client).size) askers.write({ client });
    return result;
  });
  watchServers(harvester, askers);
  watchFetch(askers);
  watchHttpClient(askers);
  watchFiles(harvester, askers);
  watchProcesses(askers);
  watchCrypto(askers);
}
