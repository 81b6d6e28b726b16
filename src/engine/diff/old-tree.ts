// Writes the old commit's files into a private folder, and lends it what git doesn't hold: packages and generated files.

import { existsSync, lstatSync, mkdirSync, readdirSync, realpathSync, symlinkSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, posix } from 'node:path';
import { chunksOf } from '../../collections.js';
import { isPackageFile } from '../../protocol/compiled.js';
import { fileOf, isOutside } from '../../source/paths.js';
import { type Base, gitList, gitOutput } from './base.js';

/** No import reads these. They are written empty, since an import of one must still resolve. */
const OPAQUE = /\.(png|jpe?g|gif|webp|avif|ico|psd|pdf|mp[34]|mov|webm|wav|ogg|woff2?|[ot]tf|eot|zip|t?gz|jar)$/i;
const MODES = { link: '120000', submodule: '160000' };
const FILES_PER_READ = 2000;

export const isOpaque = (path: string): boolean => OPAQUE.test(path);

interface Entry {
  mode: string;
  object: string;
  path: string;
}

function entriesOf({ top, commit }: Base): Entry[] {
  return gitList(top, 'ls-tree', '-r', '-z', '--full-tree', commit)
    .map((line) => {
      const [mode = '', , object = ''] = line.slice(0, line.indexOf('\t')).split(' ');
      return { mode, object, path: line.slice(line.indexOf('\t') + 1) };
    })
    .filter(({ path }) => !path.split(/[/\\]/).includes('..'));
}

function* contentsOf(top: string, entries: Entry[]): Generator<[Entry, Buffer]> {
  for (const some of chunksOf(entries, FILES_PER_READ)) {
    const output = gitOutput(top, ['cat-file', '--batch'], some.map(({ object }) => `${object}\n`).join(''));
    let at = 0;
    for (const entry of some) {
      const start = output.indexOf(10, at) + 1;
      const size = Number(output.toString('latin1', at, start).split(' ')[2]);
      // A partial clone that is offline says `missing`, and no size.
      at = Number.isNaN(size) ? start : start + size + 1;
      if (!Number.isNaN(size)) yield [entry, output.subarray(start, start + size)];
    }
  }
}

class OldTree {
  /** The folders that were made here. Nothing is written elsewhere, so no link can lead a write out of the tree. */
  private readonly folders = new Set<string>(['.']);

  constructor(
    private readonly base: Base,
    private readonly top: string,
  ) {}

  write(): void {
    const { base } = this;
    const entries = entriesOf(base).filter(({ path }) => basename(path) !== 'node_modules');
    const blobs = entries.filter(({ mode, path }) => mode !== MODES.submodule && !isOpaque(path));
    for (const { path } of entries) this.makeFolder(posix.dirname(path));
    for (const [{ mode, path }, content] of contentsOf(base.top, blobs))
      if (mode === MODES.link) this.link(path, String(content));
      else this.put(path, content);
    for (const { mode, path } of entries)
      if (mode === MODES.submodule) this.link(path, join(base.top, path));
      else if (isOpaque(path)) this.put(path, '');
    for (const folder of [...this.folders])
      if (!isPackageFile(`${folder}/`)) this.lendPackages(`${folder}/node_modules`);
    const ignored = gitList(base.top, 'ls-files', '--others', '--ignored', '--exclude-standard', '--directory', '-z');
    for (const path of ignored) this.link(path.replace(/\/$/, ''), join(base.top, path));
  }

  private isFree(path: string): boolean {
    return this.folders.has(posix.dirname(path)) && !lstatSync(join(this.top, path), { throwIfNoEntry: false });
  }

  private makeFolder(path: string): void {
    if (this.folders.has(path)) return;
    this.makeFolder(posix.dirname(path));
    mkdirSync(join(this.top, path), { recursive: true });
    this.folders.add(path);
  }

  private put(path: string, content: Buffer | string): void {
    if (this.isFree(path)) writeFileSync(join(this.top, path), content);
  }

  private link(path: string, target: string): void {
    try {
      if (this.isFree(path)) symlinkSync(target, join(this.top, path), 'junction');
    } catch {
      // Windows may refuse a link to a file. Code that needs it then fails to load, and is reported as not compared.
    }
  }

  /**
   * Links the installed packages into the old tree. A workspace package is linked to its old version, or both sides
   * would run its new code.
   */
  private lendPackages(given: string): void {
    const folder = posix.normalize(given);
    if (!existsSync(join(this.base.top, folder))) return;
    this.makeFolder(folder);
    for (const name of readdirSync(join(this.base.top, folder))) {
      const [path, today] = [`${folder}/${name}`, join(this.base.top, folder, name)];
      if (name.startsWith('@')) this.lendPackages(path);
      else if (existsSync(today)) {
        const inRepository = fileOf(this.base.top, realpathSync.native(today));
        const isWorkspace = !isOutside(inRepository) && !isPackageFile(inRepository);
        this.link(path, isWorkspace ? join(this.top, inRepository) : today);
      }
    }
  }
}

/** Gives the old tree's top, which is within `folder`. */
export function writeOldTree(base: Base, folder: string): string {
  const top = join(realpathSync.native(folder), 'old');
  mkdirSync(top);
  new OldTree(base, top).write();
  for (let above = dirname(base.top); above !== dirname(above); above = dirname(above)) {
    if (!existsSync(join(above, 'node_modules'))) continue;
    symlinkSync(join(above, 'node_modules'), join(folder, 'node_modules'), 'junction');
    break;
  }
  return top;
}
