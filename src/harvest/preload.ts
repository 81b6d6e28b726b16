// Sets up the recorder in one of the user's processes. It runs in a context of its own, and `globalThis` is the program's.

import { syncBuiltinESMExports } from 'node:module';
import { getOrCreate } from '../collections.js';
import { withoutAddedCode } from '../protocol/compiled.js';
import { HARVEST_VARIABLE } from '../protocol/harvest.js';
import { HarvestLog } from './harvest-log.js';
import { CodeHooker, ENTRY_NAME } from './hook-code.js';
import { hookCommonJs, hookModules } from './module-hooks.js';
import { watchOutside } from './outside/watch-outside.js';
import { Roles } from './roles.js';
import { hookVm } from './vm-hooks.js';
import { Harvester } from './watch/harvester.js';
import { LiveHooks } from './watch/hooks.js';

const log = new HarvestLog(process.env[HARVEST_VARIABLE] ?? '');
const harvester = new Harvester(log);
const hooker = new CodeHooker(log, new Roles(log.order, () => process.argv[1]));
/** A test runner evaluates a file again for each test file, with the same id. */
const hooks = new Map<string, LiveHooks>();

/** A function that is turned into text and run elsewhere must not take its hooks along. */
function hideHooks({ prototype }: FunctionConstructor): void {
  const apply = (original: () => string, self: unknown): string => withoutAddedCode(Reflect.apply(original, self, []));
  Reflect.set(prototype, 'toString', new Proxy(prototype.toString, { apply }));
}

function plantHooks(context: object, global: typeof globalThis): void {
  const value = (id: string, info: string): object => {
    onFileStart();
    return Object.assign(
      getOrCreate(hooks, id, () => new LiveHooks(harvester, id, JSON.parse(info))),
      { global },
    );
  };
  Reflect.defineProperty(context, ENTRY_NAME, { value, configurable: true, writable: true });
  hideHooks(global.Function);
}

plantHooks(globalThis, globalThis);
hookCommonJs(hooker, (load) => harvester.stack.restoringAfter(load));
hookVm(hooker, (context, global) => {
  plantHooks(context, global);
  harvester.realm.learn(global);
});
if (log.order.hooksModules) hookModules(hooker, log.folder);
const onFileStart = watchOutside(harvester);
syncBuiltinESMExports();
process.on('exit', () => log.flush());
