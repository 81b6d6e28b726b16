// Hands the preload on to each process and worker that this one starts, whatever environment it gives them.

import { ChildProcess } from 'node:child_process';
import { delimiter, resolve } from 'node:path';
import threads, { type WorkerOptions } from 'node:worker_threads';
import { followed } from '../launch/follow.js';
import { shimFolder } from '../launch/node-shim.js';
import { note } from '../launch/notes.js';
import { commandOf } from '../launch/programs.js';
import { STACK_FLAG, STACK_GROWTH } from '../launch/stack-size.js';
import { addVariables, type Environment, removeVariables } from '../launch/variables.js';

/** What every function of node:child_process comes down to. `args` begins with the program's name. */
interface SpawnOptions {
  file: string;
  args: string[];
  envPairs?: string[];
  cwd?: string;
  uid?: number;
}

interface Spawner {
  spawn(options: SpawnOptions): unknown;
}

const WORKER_STACK_MB = 4;
/** Addons that start processes themselves, with this process's environment. */
const SPAWNING_ADDON = /pty|[\\/]nx[.-]/;

function followedOptions(options: SpawnOptions, folder: string): SpawnOptions {
  try {
    const [name = '', ...args] = options.args;
    const pairs = options.envPairs?.map((pair) => /^(.[^=]*)=(.*)$/s.exec(pair)?.slice(1) ?? [pair, '']);
    const given = { file: options.file, args, env: Object.fromEntries(pairs ?? []), cwd: resolve(options.cwd ?? '') };
    if ((options.uid ?? process.getuid?.()) !== process.getuid?.()) {
      note(folder, 'user', commandOf(given));
      return options;
    }
    const launch = followed(given, folder);
    return {
      ...options,
      file: launch.file,
      args: [launch.file === given.file ? name : launch.file, ...launch.args],
      envPairs: Object.entries(launch.env).map(([variable, value]) => `${variable}=${value}`),
    };
  } catch {
    // Node has its own error for options that make no sense.
    return options;
  }
}

function followSpawn(folder: string): void {
  const prototype = ChildProcess.prototype as unknown as Spawner;
  prototype.spawn = new Proxy(prototype.spawn, {
    apply(spawn, child, [options]) {
      try {
        return Reflect.apply(spawn, child, [followedOptions(options, folder)]);
      } finally {
        if (options?.args) Object.assign(child, { spawnfile: options.file, spawnargs: options.args });
      }
    },
  });
}

/**
 * Wraps Node's internal binding, and not `spawnSync` itself, whose error messages would then show the added arguments.
 */
function followSpawnSync(folder: string): void {
  const node = process as unknown as { noDeprecation?: boolean; binding(name: string): Spawner };
  const isQuiet = node.noDeprecation;
  if (!isQuiet) node.noDeprecation = true;
  const binding = node.binding('spawn_sync');
  if (!isQuiet) delete node.noDeprecation;
  const { spawn } = binding;
  binding.spawn = (options) => spawn.call(binding, followedOptions(options, folder));
}

function followWorkers(folder: string): void {
  const { env: ownEnv } = process;
  threads.Worker = new Proxy(threads.Worker, {
    construct(Worker, [script, given = {}], newTarget) {
      const { env, resourceLimits } = (given ?? {}) as WorkerOptions;
      const stackSizeMb = (resourceLimits?.stackSizeMb ?? WORKER_STACK_MB) * STACK_GROWTH;
      const options = { ...given, resourceLimits: { ...resourceLimits, stackSizeMb } };
      if (typeof env === 'object' && env !== null) {
        options.env = { ...env };
        addVariables(options.env, folder);
      }
      // A worker with `execArgv` reads NODE_OPTIONS anew, as it is made.
      addVariables(ownEnv, folder);
      try {
        return Reflect.construct(Worker, [script, options], newTarget);
      } finally {
        removeVariables(ownEnv);
      }
    },
  });
}

/** Follows the ways to start a program without node:child_process: native addons and `process.execve`. */
function followOthers(folder: string): void {
  const node = process as unknown as Record<'dlopen' | 'execve', ((...args: unknown[]) => unknown) | undefined>;
  const { dlopen, execve } = node;
  node.dlopen = (...args) => {
    if (SPAWNING_ADDON.test(String(args[1]))) addVariables(process.env, folder);
    return dlopen?.apply(process, args);
  };
  if (!execve) return;
  node.execve = (file, args = [], given = process.env) => {
    const env = { ...(given as Environment) };
    addVariables(env, folder);
    return execve.call(process, file, args, env);
  };
}

/** Takes out what was added to this process's environment and flags to get the preload here. */
export function hideLaunch(folder: string): void {
  const { env, execArgv } = process;
  removeVariables(env);
  const shim = shimFolder(folder) + delimiter;
  if (env.PATH?.includes(shim)) env.PATH = env.PATH.replaceAll(shim, '');
  execArgv.splice(0, execArgv.length, ...execArgv.filter((flag) => !flag.startsWith(STACK_FLAG)));
}

export function followChildren(folder: string): void {
  followSpawn(folder);
  followWorkers(folder);
  followOthers(folder);
  followSpawnSync(folder);
}
