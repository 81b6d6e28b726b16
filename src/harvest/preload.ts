// Sets up the recorder in one of the user's processes. It runs in a context of its own, and `globalThis` is the program's.

import { syncBuiltinESMExports } from 'node:module';
import { type FunctionInfo, withoutAddedCode } from '../protocol/compiled.js';
import { HarvestLog } from './harvest-log.js';
import { Harvester } from './harvester.js';
import { CodeHooker, ENTRY_NAME } from './hook-code.js';
import { hookCommonJs, hookModules } from './module-hooks.js';
import { hookVm } from './vm-hooks.js';

const log = new HarvestLog();
const harvester = new Harvester(log);
const hooker = new CodeHooker(log);

/** A function that is turned into text and run elsewhere must not take its hooks along. */
function hideHooks({ prototype }: FunctionConstructor): void {
  const apply = (original: () => string, self: unknown): string => withoutAddedCode(Reflect.apply(original, self, []));
  Reflect.set(prototype, 'toString', new Proxy(prototype.toString, { apply }));
}

function plantHooks(global: object): void {
  const value = (id: string, file: string, functions: FunctionInfo[]): object =>
    harvester.hooksFor(id, file, functions);
  Reflect.defineProperty(global, ENTRY_NAME, { value, configurable: true, writable: true });
}

plantHooks(globalThis);
hideHooks(globalThis.Function);
hookCommonJs(hooker);
hookVm(hooker, (context, global) => {
  plantHooks(context);
  hideHooks(global.Function);
  harvester.host.realm.learn(global);
});
if (log.order.hooksModules) hookModules(hooker);
syncBuiltinESMExports();
