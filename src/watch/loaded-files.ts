import { statSync, unwatchFile, watch, watchFile } from 'node:fs';
import { join, posix } from 'node:path';

const POLL_MS = 100;

const folderOf = (file: string): string => (file.endsWith('/') ? file.slice(0, -1) : posix.dirname(file));

/**
 * Watches single files that the code loads though the project's rules skip them, such as generated ones.
 * chokidar would start watching only some time after it is asked, and a change in between would be missed.
 */
export class LoadedFiles {
  private readonly files = new Set<string>();
  private readonly stops = new Map<string, () => void>();

  constructor(
    private readonly root: string,
    private readonly poll: boolean,
    private readonly changed: (file: string) => void,
  ) {}

  /** A name that ends in `/` stands for a folder's list of entries. */
  add(file: string): void {
    this.files.add(file);
    const folder = folderOf(file);
    if (this.stops.has(folder) || this.stops.has(file)) return;
    try {
      if (this.poll) this.pollFile(file);
      else this.watchFolder(folder);
    } catch {
      // The folder is gone for now, or there are no handles left.
      this.pollFile(file);
    }
  }

  close(): void {
    for (const stop of this.stops.values()) stop();
    this.stops.clear();
  }

  private pollFile(file: string): void {
    const [path, listener] = [join(this.root, file), (): void => this.changed(file)];
    watchFile(path, { interval: POLL_MS }, listener);
    this.stops.set(file, () => unwatchFile(path, listener));
  }

  private watchFolder(folder: string): void {
    const path = join(this.root, folder);
    const identity = (): number | undefined => statSync(path, { throwIfNoEntry: false })?.birthtimeMs;
    const first = identity();
    // A generator may delete the folder and make it anew. The run that follows asks for its files again.
    const lose = (): void => {
      watcher.close();
      this.stops.delete(folder);
      for (const file of this.files) if (folderOf(file) === folder) this.changed(file);
    };
    const watcher = watch(path, (event, name) => {
      if (identity() !== first) return lose();
      if (name && this.files.has(posix.join(folder, name))) this.changed(posix.join(folder, name));
      if (event === 'rename' && this.files.has(`${folder}/`)) this.changed(`${folder}/`);
    }).on('error', lose);
    this.stops.set(folder, () => watcher.close());
  }
}
