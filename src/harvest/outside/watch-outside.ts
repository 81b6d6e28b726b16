// Listens at each place where the program meets the world outside its process.

import Module from 'node:module';
import { driverAt, isLateClient, otherClientAt } from '../../resources/drivers.js';
import { type Driver, type Loaded, wrap } from '../../resources/seam.js';
import { SEAMS } from '../../resources/seams.js';
import type { Harvester } from '../watch/harvester.js';
import { Askers } from './askers.js';
import { watchCrypto } from './chance.js';
import { watchFiles } from './files.js';
import { watchHostNames } from './host-names.js';
import { watchProcesses } from './processes.js';
import { watchServers } from './servers.js';
import { watchFetch, watchHttpClient } from './web-clients.js';

/** Loading node:sqlite prints a warning, so it is watched only once the program has loaded it. Gives the way to look. */
function watchNodeSqlite(askers: Askers): () => void {
  const { moduleLoadList: loaded = [], getBuiltinModule } = process as Driver;
  let looked = 0;
  const look = (): void => {
    const isNew = looked < loaded.length && loaded.includes('NativeModule sqlite', looked);
    looked = loaded.length;
    if (!isNew) return;
    askers.followSteps();
    askers.quietly(() => SEAMS.nodeSqlite.watch({ exports: getBuiltinModule('node:sqlite') } as Loaded, askers));
  };
  if (!getBuiltinModule || process.versions.node.startsWith('20.')) return () => {};
  for (const [holder, key] of [
    [Module.prototype, 'require'],
    [process, 'getBuiltinModule'],
  ] as const)
    wrap(holder, key, (_, __, call) => {
      const exports = call();
      look();
      return exports;
    });
  return look;
}

/** Gives what is to be called as each of the project's files starts, by which time its imports have loaded. */
export function watchOutside(harvester: Harvester): () => void {
  const askers = new Askers(harvester);
  const clients = new Set<string>();
  wrap(Module.prototype, '_compile', (module, [, filename], call) => {
    const result = call();
    const [driver, client] = [driverAt(`${filename}`), otherClientAt(`${filename}`)];
    if (driver?.seam === 'compilerHook') return result;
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
  watchHostNames(askers);
  watchCrypto(askers);
  return watchNodeSqlite(askers);
}
