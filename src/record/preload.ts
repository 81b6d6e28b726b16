// What `jinsta record` has each Node process of the user's command load first.

import { syncBuiltinESMExports } from 'node:module';
import { isMainThread, parentPort } from 'node:worker_threads';
import { type FunctionInfo, withoutAddedCode } from '../protocol/compiled.js';
import { HarvestLog } from './harvest-log.js';
import { Harvester } from './harvester.js';
import { CodeHooker, ENTRY_NAME } from './hook-code.js';
import { hookCommonJs, hookModules } from './module-hooks.js';
import { hookVm } from './vm-hooks.js';

const PACKAGE_MANAGER = /[\\/](npm|npx|pnpm|yarn|corepack)(-cli)?(\.c?js)?$/;

/** A function that is turned into text and run elsewhere must not take its hooks along. */
function hideHooks({ prototype }: FunctionConstructor): void {
  const apply = (original: () => string, self: unknown): string => withoutAddedCode(Reflect.apply(original, self, []));
  Reflect.set(prototype, 'toString', new Proxy(prototype.toString, { apply }));
}

function install(): void {
  const log = new HarvestLog();
  const harvester = new Harvester(log);
  const hooker = new CodeHooker(log);
  const value = (id: string, file: string, functions: FunctionInfo[]): object =>
    harvester.hooksFor(id, file, functions);
  const plant = (global: object): boolean =>
    Reflect.defineProperty(global, ENTRY_NAME, { value, configurable: true, writable: true });
  plant(globalThis);
  hideHooks(Function);
  hookCommonJs(hooker);
  hookVm(hooker, (context, global) => {
    plant(context);
    hideHooks(global.Function);
    harvester.host.realm.learn(global);
  });
  if (log.order.hooksModules) hookModules(hooker);
  syncBuiltinESMExports();
  if (process.env.NODE_V8_COVERAGE) log.write({ measuresCoverage: true });
}

try {
  const isLoaderThread = !isMainThread && !parentPort;
  if (!isLoaderThread && !PACKAGE_MANAGER.test(process.argv[1] ?? '')) install();
} catch {
  // The harvest is gone, since this process has outlived the command. It runs unrecorded.
}
