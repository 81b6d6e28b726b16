import { lstatSync, realpathSync } from 'node:fs';
import { join, posix } from 'node:path';
import { getOrCreate } from '../collections.js';
import { askGit } from '../project/git.js';
import { IgnoreRules } from '../project/ignore-rules.js';
import { isPackageFile } from '../protocol/compiled.js';
import { fileOf, isOutside } from '../source/paths.js';
import { STORE_NAME } from '../store/records.js';
import type { Fields, Value } from '../values/value.js';
import { readInProject } from './effects.js';

type Entry = [name: string, kind: string];

/** These differ from one checkout to the next, even where no rule of git's says so. */
const PERSONAL = /(^|\/)(\.git(\/|$)|\.env(\.local)?$)/;

const entriesOf = (answer: Value | undefined): Entry[] => ((answer as Fields | undefined)?.entries ?? []) as Entry[];

/** The files that are in every checkout, such as templates and tables. They are code, so replay reads them as they are now. */
export class OwnFiles {
  private readonly rules: IgnoreRules;
  private readonly tracked = new Map<string, boolean>();

  constructor(
    private readonly root: string,
    private readonly mostBytes: number,
  ) {
    this.rules = new IgnoreRules(root);
  }

  /** `undefined` where the saved answer stands. */
  read(operation: string, path: string, saved: Value | undefined): Value | undefined {
    const wasFound = saved !== undefined && !(saved as Fields).error;
    if (!this.isOwn(path) || (wasFound && this.isNeverCheckedOut(path))) return undefined;
    const answer = readInProject(this.root, operation, path, this.mostBytes);
    if (!(answer as Fields | undefined)?.entries) return answer;
    // What differs from one checkout to the next is listed as it was when the case was saved.
    const pathOf = ([name]: Entry): string => posix.join(path, name);
    const present = entriesOf(answer).filter((entry) => this.isOwn(pathOf(entry)));
    const remembered = entriesOf(saved).filter(
      (entry) => !this.isOwn(pathOf(entry)) || this.isNeverCheckedOut(pathOf(entry)),
    );
    return { entries: [...present, ...remembered].sort() };
  }

  private isOwn(path: string): boolean {
    return this.isShared(path) && this.isShared(this.behindLinks(path));
  }

  private isShared(path: string): boolean {
    if (path === '.') return true;
    const isTooling = path === STORE_NAME || isPackageFile(`${path}/`) || PERSONAL.test(path);
    if (isTooling || isOutside(path)) return false;
    const isFolderOrAbsent = this.kindOf(path) !== 'file';
    return !this.rules.ignores(path) && !(isFolderOrAbsent && this.rules.ignores(`${path}/`));
  }

  private behindLinks(path: string): string {
    try {
      return fileOf(realpathSync(this.root), realpathSync(join(this.root, path))) || '.';
    } catch {
      return path;
    }
  }

  private kindOf(path: string): 'file' | 'folder' | undefined {
    try {
      return lstatSync(join(this.root, path)).isDirectory() ? 'folder' : 'file';
    } catch {
      return undefined;
    }
  }

  /** A file that git has known and that is gone has been deleted, which is a change like any other. */
  private isNeverCheckedOut(path: string): boolean {
    const lists = (...command: string[]): boolean => {
      const reply = askGit(this.root, ['--literal-pathspecs', ...command, '--', path]);
      return 'output' in reply && reply.output.length > 0;
    };
    // A shallow clone lacks the commit that would tell, and a deletion must not pass.
    const isShallow = (): boolean => {
      const reply = askGit(this.root, ['rev-parse', '--is-shallow-repository']);
      return 'output' in reply && `${reply.output}`.startsWith('true');
    };
    const isKnown = (): boolean =>
      !!this.rules.repository && (lists('ls-files') || lists('rev-list', '-1', 'HEAD') || isShallow());
    return !this.kindOf(path) && !getOrCreate(this.tracked, path, isKnown);
  }
}
