// The variables that have a Node process load the preload. They are added as a process is started, and taken out again by
// the preload, so that the program sees the environment that it was given.

import { builtFile } from '../installation.js';
import { HARVEST_VARIABLE } from '../protocol/harvest.js';

export type Environment = Record<string, string | undefined>;

export const PRELOAD_OPTION = `--require ${JSON.stringify(builtFile('start-record.cjs'))}`;

/** A recording inside the recorded command keeps its own folder. */
export function addVariables(env: Environment, folder: string): void {
  env[HARVEST_VARIABLE] ??= folder;
  const given = env.NODE_OPTIONS;
  if (given === undefined) env.NODE_OPTIONS = PRELOAD_OPTION;
  else if (!given.includes(PRELOAD_OPTION)) env.NODE_OPTIONS = `${PRELOAD_OPTION} ${given}`;
}

export function removeVariables(env: Environment): void {
  delete env[HARVEST_VARIABLE];
  const options = env.NODE_OPTIONS;
  if (options === PRELOAD_OPTION) delete env.NODE_OPTIONS;
  else if (options?.includes(PRELOAD_OPTION))
    env.NODE_OPTIONS = options.replaceAll(`${PRELOAD_OPTION} `, '').replaceAll(PRELOAD_OPTION, '');
}
