import type { FoundFunction } from '../protocol/compiled.js';
import { applyEdit, type Edit, isEmptyEdit } from './edit.js';
import { type OnDisk, StoreFile } from './file.js';
import { convertJinstatest } from './jinstatest.js';
import { Store } from './store.js';

/** The saved calls as runs see them: calls.jin, in whichever format, and the moves that the next write will store. */
export class WorkingStore {
  readonly file: StoreFile;
  store = new Store();
  /** What could not be carried over from a jinstatest file. */
  notes: string[] = [];
  private disk: OnDisk | undefined;
  private base = new Store();
  private deferred: Edit[] = [];

  constructor(
    root: string,
    private readonly functionsNamed: (name: string) => FoundFunction[],
  ) {
    this.file = new StoreFile(root);
  }

  get exists(): boolean {
    return this.disk !== undefined && this.disk.format !== 'absent';
  }

  /** Takes up what is on disk. Throws a JinstaError for a file that can't be used. */
  load(skims = false): Store {
    const disk = this.file.read(skims);
    if (disk === this.disk) return this.store;
    [this.disk, this.deferred, this.notes] = [disk, [], []];
    if (disk.format === 'jinstatest') {
      const converted = convertJinstatest(disk.content, this.functionsNamed);
      [this.base, this.notes] = [
        converted.store,
        converted.left.map((reason) => `Not carried over from jinstatest: ${reason}.`),
      ];
    } else this.base = disk.format === 'current' ? disk.store : new Store();
    this.store = this.base;
    return this.store;
  }

  /** Has `edit` count from now on, and be stored with the next write. */
  defer(edit: Edit): void {
    this.deferred.push(edit);
    this.store = applyEdit(this.store, edit);
  }

  /** Whether functions have moved, and calls.jin still has their old place. */
  get hasMoves(): boolean {
    return this.deferred.length > 0;
  }

  /**
   * Applies `edit` to what is on disk at that moment. Tells whether someone else had written the file meanwhile.
   * Moves alone cause a write only with `storesMoves`, so that a passing `run` leaves the work tree alone.
   */
  async commit(edit: Edit, storesMoves = false): Promise<boolean> {
    const before = this.store;
    const after = applyEdit(before, edit);
    const changesNothing = isEmptyEdit(edit) || (this.file.isUnchanged() && after === before);
    if (changesNothing && !(storesMoves && this.hasMoves)) return false;
    const { deferred } = this;
    let foreign = false;
    await this.file.update(() => {
      foreign = !this.file.isUnchanged();
      this.load();
      const moved = deferred.reduce(applyEdit, this.base);
      const store = moved === before ? after : applyEdit(moved, edit);
      return store === (storesMoves ? this.base : moved)
        ? undefined
        : { store, backUp: this.disk?.format === 'jinstatest' };
    });
    this.load();
    return foreign;
  }
}
