// Node 20 runs the hooks for ES modules in a thread of their own, and this is their module.

import type { InitializeHook, LoadHook } from 'node:module';
import { HarvestLog } from './harvest-log.js';
import { CodeHooker } from './hook-code.js';
import { hookLoaded, type LoaderData } from './module-hooks.js';
import { Roles } from './roles.js';

let hooker: CodeHooker;

export const initialize: InitializeHook<LoaderData> = ({ folder, script }) => {
  const log = new HarvestLog(folder);
  hooker = new CodeHooker(log, new Roles(log.order, () => script));
};

export const load: LoadHook = async (url, context, next) => hookLoaded(hooker, url, await next(url, context));
