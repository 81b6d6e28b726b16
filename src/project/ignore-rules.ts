import { statSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join, posix, resolve } from 'node:path';
import type { Ignore } from 'ignore';
import { getOrCreate } from '../collections.js';
import { lazy } from '../installation.js';
import { fileOf } from '../source/paths.js';
import { readText } from '../source/text.js';
import { askGit, repositoryOf } from './git.js';

export const ignore = lazy<typeof import('ignore')>('ignore');

/** The rules of an ignore file in `folder`, reworded to hold from the top of the repository. */
function rulesIn(path: string, folder: string): string[] {
  let text: string | undefined;
  try {
    text = readText(path);
  } catch {
    // git passes over an ignore file that it can't read.
  }
  const prefix = folder === '.' ? '' : `/${folder.replace(/[\\[\]*?]/g, '\\$&')}`;
  const rules = (text ?? '').split('\n').filter((line) => line.trim() !== '' && !line.startsWith('#'));
  return rules.map((line) => {
    const [, not, pattern = ''] = /^(!?)(.*)$/.exec(line) ?? [];
    const isAnchored = /\/./.test(pattern.trimEnd());
    return prefix ? `${not}${prefix}/${isAnchored ? '' : '**/'}${pattern.replace(/^\//, '')}` : line;
  });
}

/** The user's and the clone's own rules, which are not committed. */
function personalRules(top: string): string[] {
  const ask = (...args: string[]): string | undefined => {
    const reply = askGit(top, args);
    return 'output' in reply ? String(reply.output).trim() : undefined;
  };
  const usual = join(process.env.XDG_CONFIG_HOME || join(homedir(), '.config'), 'git/ignore');
  const isWorktree = statSync(join(top, '.git')).isFile();
  const files = [
    ask('config', '--path', 'core.excludesFile') ?? usual,
    (isWorktree && ask('rev-parse', '--git-path', 'info/exclude')) || '.git/info/exclude',
  ];
  return files.flatMap((file) => rulesIn(resolve(top, file), '.'));
}

/** Which of a project's files git ignores. */
export class IgnoreRules {
  readonly repository: string | undefined;
  /** The way from the top of the repository to the project. */
  private readonly prefix: string;
  private readonly matchers = new Map<string, Ignore | undefined>();
  private tracked: Set<string> | undefined;

  constructor(private readonly root: string) {
    this.repository = repositoryOf(root);
    this.prefix = fileOf(this.repository ?? root, root);
  }

  /** A folder's name ends in `/`. */
  ignores(file: string): boolean {
    const path = posix.join(this.prefix, file);
    return !!this.matcherFor(posix.dirname(path))?.ignores(path) && !this.isTracked(file);
  }

  /** No rule applies to a file that was committed all the same. */
  private isTracked(file: string): boolean {
    if (!this.tracked) {
      const reply =
        this.repository && askGit(this.root, ['ls-files', '-z', '--cached', '--ignored', '--exclude-standard']);
      const files = reply && 'output' in reply ? String(reply.output).split('\0') : [];
      const folders = (path: string): string[] =>
        dirname(path) === '.' ? [] : [`${dirname(path)}/`, ...folders(dirname(path))];
      this.tracked = new Set([...files, ...files.flatMap(folders)]);
    }
    return this.tracked.has(file);
  }

  /** All the rules that hold in a folder, in one list, since a later one may take back a folder that an earlier one ignores. */
  private matcherFor(folder: string): Ignore | undefined {
    return getOrCreate(this.matchers, folder, () => {
      const top = this.repository ?? this.root;
      let outer = folder === '.' ? undefined : this.matcherFor(posix.dirname(folder));
      // A project that is itself ignored, such as a scratch folder, is still the one that the user is in.
      if (folder === this.prefix && outer?.ignores(`${folder}/`)) outer = undefined;
      const personal = folder === '.' && this.repository ? personalRules(top) : [];
      const rules = [...personal, ...rulesIn(join(top, folder, '.gitignore'), folder)];
      return rules.length > 0
        ? ignore()({ ignorecase: false })
            .add(outer ?? [])
            .add(rules)
        : outer;
    });
  }
}
