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

const scopes = new WeakSet<object>();

/** A function that is turned into text and run elsewhere must not take its hooks along. */
function hideHooks({ prototype }: FunctionConstructor): void {
  const apply = (original: () => string, self: unknown): string => withoutAddedCode(Reflect.apply(original, self, []));
  Reflect.set(prototype, 'toString', new Proxy(prototype.toString, { apply }));
}

function install(): void {
  const log = new HarvestLog();
  let harvester: Harvester | undefined;
  const entry = (id: string, file: string, functions: FunctionInfo[], global: typeof globalThis): object => {
    harvester ??= new Harvester(log);
    if (!scopes.has(global)) harvester.host.realm.learn(global);
    scopes.add(global);
    return harvester.hooksFor(id, file, functions);
  };
  const plant = (global: object): boolean =>
    Reflect.defineProperty(global, Symbol.for(ENTRY_NAME), { value: entry, configurable: true, writable: true });
  const hooker = new CodeHooker(log);
  plant(globalThis);
  hideHooks(Function);
  hookCommonJs(hooker);
  hookVm(hooker, (context, itsFunction) => {
    plant(context);
    hideHooks(itsFunction);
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
