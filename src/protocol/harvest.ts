// What `jinsta record` and its preload in the user's processes leave for each other in the harvest's folder.

import type { Call } from '../values/call.js';

/** The variable that holds the folder's path. */
export const HARVEST_VARIABLE = 'JINSTA_HARVEST';
export const ORDER_NAME = 'order.json';
/** Each thread appends JSON lines to a file of its own with this ending. */
export const LOG_ENDING = '.log';

export interface HarvestOrder {
  root: string;
  /** The files to record. */
  files: string[];
  /** Whether any of them may load as an ES module. Hooking those slows the start of each process. */
  hooksModules: boolean;
}

/** A call's `fn` is its path in the compiled code, which may differ from that in the source. */
export interface HarvestedCall extends Call {
  /** Whether no recorded code was running when it was made. */
  isOuter: boolean;
}

export type HarvestLine =
  | { call: HarvestedCall }
  /** A function was called with inputs that can't be stored. */
  | { unusable: { file: string; fn: string } }
  | { hooked: string }
  | { unhooked: string; reason: string };
