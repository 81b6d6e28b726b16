import { type ChildProcess, spawn } from 'node:child_process';
import { tmpdir } from 'node:os';
import { builtFile } from '../installation.js';

export interface Surroundings {
  timezone: string;
  locale: string;
  /** Whether it may make requests, and so needs the machine's certificates and proxy. */
  network: boolean;
  cacheHome: string | undefined;
  /** Whether it serves a watcher, and so has time to spare between runs. */
  isWatching: boolean;
}

/** A sandbox process that was started before the settings were read, in the hope that they are the usual ones. */
export interface EarlyProcess {
  child: ChildProcess;
  surroundings: Surroundings;
}

export const USUAL = { timezone: 'UTC', locale: 'en-US', network: false, isWatching: false };

const NODE_FLAGS = [
  // isolated-vm can't make an isolate in a process that started from Node's snapshot.
  '--no-node-snapshot',
  // Hooks make frames bigger, and recursion must get as deep as it does in plain Node.
  '--stack-size=2500',
  // The other cores have sandboxes of their own.
  '--single-threaded-gc',
  // V8 words a few errors one way until a function gathers feedback, and another way after. A result must not depend on
  // how often its function has run, so all gather it from the start, though that makes small cases a little slower.
  '--no-lazy-feedback-allocation',
  '--no-warnings',
];
/** In one run, most functions are called too seldom for optimising to pay. Later versions of V8 wait by themselves. */
const ONE_RUN_FLAGS = process.versions.v8.startsWith('11.') ? ['--interrupt-budget=500000'] : [];
/** It asks git which files are the project's own. */
const GIT_VARIABLES = /^(PATH|HOME|USERPROFILE|XDG_CONFIG_HOME)$/i;
const NETWORK_VARIABLES = /^(NODE_EXTRA_CA_CERTS|NODE_USE_ENV_PROXY|SSL_CERT_(FILE|DIR)|(HTTPS?|NO)_PROXY)$/i;

/** Only what the process needs: Node starts several times faster without some common variables. */
function environmentFor({ timezone, locale, network, cacheHome = '' }: Surroundings): NodeJS.ProcessEnv {
  const wanted = (name: string): boolean =>
    /^(SystemRoot|TEMP|TMP|TMPDIR)$/i.test(name) ||
    GIT_VARIABLES.test(name) ||
    (network && NETWORK_VARIABLES.test(name));
  const inherited = Object.entries(process.env).filter(([name]) => wanted(name));
  return {
    ...Object.fromEntries(inherited),
    TZ: timezone,
    LC_ALL: `${locale.replaceAll('-', '_')}.UTF-8`,
    JINSTA_CACHE_DIR: cacheHome,
  };
}

export function spawnSandbox(surroundings: Surroundings): ChildProcess {
  const flags = surroundings.isWatching ? NODE_FLAGS : [...NODE_FLAGS, ...ONE_RUN_FLAGS];
  return spawn(process.execPath, [...flags, builtFile('start-sandbox.cjs')], {
    env: environmentFor(surroundings),
    // A core dump must not land in the work tree.
    cwd: tmpdir(),
    // The input is only ever closed, which tells the process's watchdog that the daemon is gone.
    stdio: ['pipe', 'ignore', 'ignore', 'pipe'],
    windowsHide: true,
  });
}

const early: EarlyProcess[] = [];

export function offerEarly(processes: EarlyProcess[]): void {
  early.push(...processes);
}

/** Ends the early processes that nobody has taken. */
export function dropEarly(): void {
  for (const { child } of early.splice(0)) child.kill('SIGKILL');
}

export function sandboxProcessFor(surroundings: Surroundings): ChildProcess {
  const fits = ({ child, surroundings: given }: EarlyProcess): boolean =>
    child.pid !== undefined &&
    child.exitCode === null &&
    JSON.stringify(environmentFor(given)) === JSON.stringify(environmentFor(surroundings));
  if (!early.every(fits)) dropEarly();
  return early.shift()?.child ?? spawnSandbox(surroundings);
}
