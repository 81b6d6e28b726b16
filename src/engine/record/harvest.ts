import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  type HarvestedCall,
  type HarvestLine,
  type HarvestOrder,
  LOG_ENDING,
  ORDER_NAME,
} from '../../protocol/harvest.js';
import type { FunctionRef } from '../../values/call.js';
import { withHarvestFolder } from './harvest-folder.js';

export interface Harvest {
  calls: HarvestedCall[];
  unusable: FunctionRef[];
  hooked: Set<string>;
  /** The files that ran without hooks, each with the reason. */
  unhooked: Map<string, string>;
}

function readHarvest(folder: string): Harvest {
  const harvest: Harvest = { calls: [], unusable: [], hooked: new Set(), unhooked: new Map() };
  const logs = readdirSync(folder).filter((name) => name.endsWith(LOG_ENDING));
  // A process that was killed may have left half a line at the end.
  const lines = new Set(logs.flatMap((name) => readFileSync(join(folder, name), 'utf8').split('\n').slice(0, -1)));
  for (const text of [...lines].sort()) {
    const line: HarvestLine = JSON.parse(text);
    if ('call' in line) harvest.calls.push(line.call);
    else if ('unusable' in line) harvest.unusable.push(line.unusable);
    else if ('hooked' in line) harvest.hooked.add(line.hooked);
    else harvest.unhooked.set(line.unhooked, line.reason);
  }
  for (const file of harvest.hooked) harvest.unhooked.delete(file);
  return harvest;
}

/** Has `work` fill a folder, and reads it. */
export function withHarvest<T>(order: HarvestOrder, work: (folder: string) => Promise<T>): Promise<[T, Harvest]> {
  return withHarvestFolder(async (folder) => {
    writeFileSync(join(folder, ORDER_NAME), JSON.stringify(order));
    return [await work(folder), readHarvest(folder)];
  });
}
