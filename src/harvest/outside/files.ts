// Notes what a path held when a request or a step first touched it. No call's arguments or results are changed, so no
// hook can get into another tool's cache or output.

import fs from 'node:fs';
import { dirname, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { errorCode } from '../../problem.js';
import { MOST_ANSWER_BYTES, TOO_LARGE } from '../../resources/exchange.js';
import { contentOfBytes } from '../../resources/packing.js';
import { wrap } from '../../resources/seam.js';
import { fileOf, isOutside } from '../../source/paths.js';
import type { Value } from '../../values/value.js';
import type { Harvester } from '../watch/harvester.js';
import type { Askers } from './askers.js';

const READING = ['readFile', 'stat', 'lstat', 'access', 'exists', 'createReadStream'];
const LISTING = ['readdir', 'rmdir'];
const WRITING = [
  'writeFile',
  'appendFile',
  'mkdir',
  'unlink',
  'rm',
  'rmdir',
  'rename',
  'copyFile',
  'createWriteStream',
];
/** What Node's loader and the compilers read. */
const CODE = /[\\/]node_modules[\\/]|\.([cm]?[jt]sx?|map|node)$/;
const MOST_NOTED = 20_000;

// A test may mock any of these later.
const { statSync, readFileSync, readdirSync } = fs;

function stateOf(operation: 'file' | 'folder', path: string): Value {
  try {
    if (operation === 'folder') {
      const entries = readdirSync(path, { withFileTypes: true });
      return { entries: entries.map((entry) => [entry.name, entry.isDirectory() ? 'folder' : 'file']).sort() };
    }
    const stats = statSync(path);
    if (stats.isDirectory()) return { folder: true };
    // Reading a pipe or a device would take what the program is about to read.
    return stats.isFile() && stats.size <= MOST_ANSWER_BYTES ? contentOfBytes(readFileSync(path)) : TOO_LARGE;
  } catch (error) {
    return { error: errorCode(error) ?? 'EIO' };
  }
}

export function watchFiles(harvester: Harvester, askers: Askers): void {
  const { log } = harvester;
  const noted = new Set<string>();
  const isNew = (key: string): boolean => noted.size < MOST_NOTED && noted.size < noted.add(key).size;
  const nameOf = (path: string): string => {
    const file = fileOf(log.order.root, path);
    return isOutside(file) ? path : file || '.';
  };

  function note(operation: 'file' | 'folder', path: string): void {
    const ask = `${operation} ${nameOf(path)}`;
    if (isNew(`${askers.owner.id} ${ask}`)) askers.asker().note({ ask })(stateOf(operation, path));
  }

  function touch(name: string, given: unknown): void {
    if (typeof given !== 'string' && !(given instanceof URL)) return;
    const path = resolve(typeof given === 'string' ? given : fileURLToPath(given));
    if (CODE.test(path) || path.startsWith(log.folder)) return;
    if (LISTING.includes(name)) note('folder', path);
    if (name !== 'readdir') note('file', path);
    if (!WRITING.includes(name)) return;
    if (isNew(path)) askers.write({ wrote: nameOf(path) });
    // Writing needs the folder, and `mkdir` may make several.
    for (let folder = dirname(path); ; folder = dirname(folder)) {
      note('file', folder);
      if (statSync(folder, { throwIfNoEntry: false })) break;
    }
  }

  for (const name of new Set([...READING, ...LISTING, ...WRITING])) {
    const paths = name === 'rename' || name === 'copyFile' ? 2 : 1;
    const places = [
      [fs, name],
      [fs, `${name}Sync`],
      [fs.promises, name],
    ] as const;
    for (const [holder, key] of places)
      wrap(holder, key, (_, args, call) => {
        // Where Node was started on a file of the project, every read counts: a framework may read files for it while
        // none of the project's functions is running.
        const isForProject = !askers.isOwnWork && (askers.isInProject || askers.owner.id !== 0 || !!harvester.script);
        if (isForProject) for (const path of args.slice(0, paths)) askers.quietly(() => touch(name, path));
        return call();
      });
  }
}
