import { existsSync, readlinkSync, statSync } from 'node:fs';
import { dirname, join, posix } from 'node:path';
import { CONFIGURATION_NAMES, INSTALL_MARKS, isConfiguration } from '../engine/plan/changed.js';
import type { Project } from '../engine/project.js';
import { lazy } from '../installation.js';
import { errorCode, errorMessage } from '../problem.js';
import { isForeignFile } from '../project/files.js';
import { isPackageFile } from '../protocol/compiled.js';
import { fileOf, isSourceFile } from '../source/paths.js';
import { STORE_NAME } from '../store/records.js';
import { behindLinks } from '../store/write-lock.js';
import { LoadedFiles } from './loaded-files.js';

const chokidar = lazy<typeof import('chokidar')>('chokidar');

export interface FileListener {
  /** `layout`: the file came or went. */
  changed(file: string, layout: boolean): void;
  /** A symbolic link came, went or was repointed, so any import may now lead elsewhere. */
  relinked(file: string): void;
  failed(message: string): void;
}

/** A save in place empties the file first, so an empty file gets this long to fill before it counts as a change. */
const HALF_SAVE_MS = 60;

export function isIgnoreFile(file: string): boolean {
  return posix.basename(file) === '.gitignore';
}

export function watchFailure(error: unknown): string {
  if (errorCode(error) !== 'ENOSPC' && errorCode(error) !== 'EMFILE')
    return `Some files can't be watched: ${errorMessage(error)}. Try \`jinsta watch --poll\`.`;
  return (
    'The system has run out of watch handles, so some changes will be missed. Use `jinsta watch --poll`, exclude large folders in ' +
    'jinsta.json, or raise the limit (on Linux, `sysctl fs.inotify.max_user_watches` and `fs.inotify.max_user_instances`).'
  );
}

/** Turns chokidar's events into changes of the project's files. Ignored folders are not watched at all. */
export class FileEvents {
  readonly ready: Promise<void>;
  private readonly watcher: import('chokidar').FSWatcher;
  private isReady = false;
  private readonly emptied = new Map<string, { layout: boolean; timer: NodeJS.Timeout }>();
  private readonly loaded: LoadedFiles;
  /** Each symbolic link in the project, and what it points at. */
  private readonly links = new Map<string, string | undefined>();

  constructor(
    private readonly project: Project,
    poll: boolean,
    private readonly listener: FileListener,
  ) {
    const { root, files } = project;
    this.loaded = new LoadedFiles(root, poll, (file) => this.hear('change', file, join(root, file)));
    this.include([fileOf(root, behindLinks(join(root, STORE_NAME)))]);
    for (let folder = root; ; folder = dirname(folder)) {
      const within = (name: string): string => fileOf(root, join(folder, name));
      this.include(CONFIGURATION_NAMES.map(within));
      // A pull changes the lock file, and the packages follow only with the next install.
      if (existsSync(join(folder, 'node_modules')))
        for (const name of INSTALL_MARKS) this.loaded.add(within(`node_modules/${name}`));
      if (folder === (files.gitRules.repository ?? root)) break;
    }
    this.watcher = chokidar().watch(project.root, {
      ignored: (path, stats) => {
        const file = fileOf(root, path);
        if (stats?.isSymbolicLink() && !this.links.has(file)) this.noteLink(file, !this.isReady);
        return this.ignores(file, stats?.isDirectory());
      },
      ignoreInitial: true,
      ignorePermissionErrors: true,
      followSymlinks: false,
      ...(poll && { backend: 'polling' }),
    });
    this.watcher.on('all', (event, path) => this.hear(event, fileOf(project.root, path), path));
    const told = new Set<string>();
    this.watcher.on('error', (error) => {
      const message = watchFailure(error);
      if (told.size < told.add(message).size) listener.failed(message);
    });
    this.ready = new Promise<void>((resolve) =>
      this.watcher.once('ready', resolve).once('error', () => resolve()),
    ).then(() => {
      this.isReady = true;
    });
  }

  /** Also watches those of `files` that wouldn't be otherwise, packages aside. */
  include(files: Iterable<string>): void {
    for (const file of files) if (!isPackageFile(file) && this.ignores(file, false)) this.loaded.add(file);
  }

  /** Tells of a link whose target is not the one that was last seen. */
  private noteLink(file: string, isFirstLook = false): boolean {
    const target = targetOf(join(this.project.root, file));
    const isRelinked = !isFirstLook && target !== this.links.get(file);
    this.links.set(file, target);
    this.loaded.add(file);
    if (isRelinked) this.listener.relinked(file);
    return isRelinked;
  }

  async close(): Promise<void> {
    for (const { timer } of this.emptied.values()) clearTimeout(timer);
    this.loaded.close();
    await this.watcher.close();
  }

  private ignores(file: string, isFolder: boolean | undefined): boolean {
    const { files } = this.project;
    if (file === '') return false;
    if (file.startsWith('..') || files.skipsFolder(posix.dirname(file))) return true;
    if (isFolder !== false) return isFolder === true && files.skipsFolder(file);
    if (isSourceFile(file) || isForeignFile(file)) return !files.has(file, true);
    return !(file === STORE_NAME || file.endsWith('.json') || isIgnoreFile(file) || isConfiguration(file));
  }

  private hear(event: string, file: string, path: string): void {
    if (event === 'addDir' || event === 'unlinkDir') return;
    if (this.links.has(file) && this.noteLink(file)) return;
    const earlier = this.emptied.get(file);
    const layout = event !== 'change' || earlier?.layout === true;
    const report = (): void => {
      this.emptied.delete(file);
      this.listener.changed(file, layout);
    };
    clearTimeout(earlier?.timer);
    if (isEmpty(path)) this.emptied.set(file, { layout, timer: setTimeout(report, HALF_SAVE_MS) });
    else report();
  }
}

function targetOf(path: string): string | undefined {
  try {
    return readlinkSync(path);
  } catch {
    return undefined;
  }
}

function isEmpty(path: string): boolean {
  try {
    return statSync(path).size === 0;
  } catch {
    return false;
  }
}
