// What `jinsta record` has each Node process of the user's command load first. The recorder gets built-ins of its own,
// since a test may replace the process's or count their calls.

import { readFileSync } from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { join } from 'node:path';
import * as vm from 'node:vm';
import { getEnvironmentData, isMainThread, parentPort, setEnvironmentData } from 'node:worker_threads';
import { HARVEST_VARIABLE } from '../protocol/harvest.js';
import { followChildren, hideLaunch } from './children.js';
import { watchForCoverage } from './v8-coverage.js';

const PACKAGE_MANAGER = /[\\/](npm|npx|pnpm|yarn|corepack)(-cli)?(\.c?js)?$/;

function startRecorder(): void {
  const filename = join(__dirname, 'record-preload.cjs');
  // In the usual kind of context, each use of a global is a slow call into Node.
  const parsingContext = vm.createContext(vm.constants?.DONT_CONTEXTIFY);
  // An endless recursion may end inside a hook, and the program expects its own kind of error.
  const overflow: Error = vm.runInContext('RangeError.prototype', parsingContext);
  Object.setPrototypeOf(overflow, RangeError.prototype).constructor = RangeError;
  // Node 24 creates `DOMException` on first use, and aborts if that use comes from another context, such as the
  // recorder's.
  void globalThis.DOMException;
  const given = { require, __filename: filename, globalThis, process, Buffer, URL, URLSearchParams, TextDecoder };
  const run = vm.compileFunction(readFileSync(filename, 'utf8'), Object.keys(given), { filename, parsingContext });
  run(...Object.values(given));
}

function start(): void {
  // A worker may share an environment from which the variable has been taken.
  const folder = process.env[HARVEST_VARIABLE] ?? (getEnvironmentData(HARVEST_VARIABLE) as string | undefined);
  if (folder === undefined) return;
  setEnvironmentData(HARVEST_VARIABLE, folder);
  process.env[HARVEST_VARIABLE] = folder;
  const isLoaderThread = !isMainThread && !parentPort;
  if (isLoaderThread) return;
  try {
    followChildren(folder);
    watchForCoverage(folder);
    syncBuiltinESMExports();
    if (!PACKAGE_MANAGER.test(process.argv[1] ?? '')) startRecorder();
  } catch {
    // The harvest is gone, since this process has outlived the command. It runs unrecorded.
  }
  hideLaunch(folder);
}

start();
