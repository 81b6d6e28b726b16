import { delimiter, join } from 'node:path';
import { shimFolder } from './node-shim.js';
import { note } from './notes.js';
import {
  commandOf,
  isNode,
  type Launch,
  locate,
  mayRun,
  obstacleIn,
  startsNoProgram,
  throughNode,
} from './programs.js';
import { withLargerStack } from './stack-size.js';
import { addVariables } from './variables.js';

const PERMISSION = /(^|\s)--(experimental-)?permission(\s|$)/;

/** The launch that runs the same program, with the preload in each Node that it leads to. What stands in the way is noted. */
export function followed(launch: Launch, folder: string): Launch {
  if (startsNoProgram(launch)) return launch;
  const env = { ...launch.env };
  addVariables(env, folder);
  const node = isNode(launch.file) ? launch : throughNode(launch);
  if (node) {
    // Such a process would end at once, for not being allowed to read the preload.
    const isConfined = PERMISSION.test(`${launch.args.join(' ')} ${env.NODE_OPTIONS}`) && node === launch;
    if (!isConfined) return { ...node, args: withLargerStack(node.args), env };
    note(folder, 'permission', commandOf(launch));
    return launch;
  }
  const hasShim = mayRun(join(shimFolder(folder), 'node')) && !!locate('node', launch);
  if (hasShim) env.PATH = shimFolder(folder) + delimiter + env.PATH;
  const obstacle = obstacleIn(launch, hasShim);
  if (obstacle) note(folder, obstacle, commandOf(launch));
  return { ...launch, env };
}
