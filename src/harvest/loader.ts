// Node 20 runs the hooks for ES modules in a thread of their own, and this is their module.

import type { LoadHook } from 'node:module';
import { HarvestLog } from './harvest-log.js';
import { CodeHooker } from './hook-code.js';
import { hookLoaded } from './module-hooks.js';

const hooker = new CodeHooker(new HarvestLog());

export const load: LoadHook = async (url, context, next) => hookLoaded(hooker, url, await next(url, context));
