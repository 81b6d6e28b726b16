import { lstatSync } from 'node:fs';
import { join } from 'node:path';
import { JinstaError } from '../../problem.js';
import { askGit, repositoryOf } from '../../project/git.js';
import { fileOf } from '../../source/paths.js';
import { STORE_NAME } from '../../store/records.js';

/** Paths are relative to the project, and may lead out of it. */
export interface GitChanges {
  files: Set<string>;
  /** The files whose records in calls.jin are new. */
  records: Set<string>;
  /** git can't tell whether any other file has changed. */
  tracked: Set<string>;
}

/** The modes of a symbolic link and a submodule, in `git diff --raw`. A change to either can redirect any import. */
const REDIRECTING = /^:(\d+ )?1[26]0000 /;

function mergeBase(root: string, ref: string): string | undefined {
  if (ref.startsWith('-')) throw new JinstaError(`--changed: ${ref} is no git ref.`);
  const reply = askGit(root, ['merge-base', ref, 'HEAD']);
  if ('output' in reply) return String(reply.output).trim();
  const shallow = askGit(root, ['rev-parse', '--is-shallow-repository']);
  const isBeforeFirstCommit = 'output' in shallow && 'failure' in askGit(root, ['rev-parse', '--verify', 'HEAD']);
  if (isBeforeFirstCommit) return undefined;
  const remedy =
    'output' in shallow && String(shallow.output).startsWith('true')
      ? 'This clone is shallow: fetch its history with `git fetch --unshallow`, or `fetch-depth: 0` in GitHub Actions'
      : 'It must be a fetched commit of this repository';
  throw new JinstaError(`--changed: git can't compare with ${ref}. ${remedy} (${reply.failure}).`);
}

/** What differs in the whole repository from where the branch left `ref`, uncommitted and untracked files included. */
export function changesSince(root: string, ref: string): GitChanges | 'anything' {
  const base = mergeBase(root, ref);
  const top = repositoryOf(root);
  if (!base || !top) return 'anything';
  const git = (folder: string, ...args: string[]): string => {
    const reply = askGit(folder, args);
    if ('failure' in reply) throw new JinstaError(`--changed: git ${args[0]} failed (${reply.failure}).`);
    return String(reply.output);
  };
  const listed = (...args: string[]): string[] =>
    git(top, ...args)
      .split('\0')
      .filter(Boolean);
  const inProject = (path: string): string => fileOf(root, join(top, path));

  const diff = listed('diff', '--raw', '--no-renames', '--no-relative', '--ignore-submodules=none', '-z', base, '--');
  const [modes, edited] = [0, 1].map((side) => diff.filter((_, i) => i % 2 === side)) as [string[], string[]];
  const untracked = listed('ls-files', '--others', '--exclude-standard', '-z').map(inProject);
  const isLink = (file: string): boolean => !!lstatSync(join(root, file), { throwIfNoEntry: false })?.isSymbolicLink();
  const hasUnknownRecords = untracked.includes(STORE_NAME) || isLink(STORE_NAME);
  if (hasUnknownRecords || modes.some((mode) => REDIRECTING.test(mode)) || untracked.some(isLink)) return 'anything';

  const patch = git(root, 'diff', '--no-ext-diff', '--no-color', '--text', '--unified=0', base, '--', STORE_NAME);
  const added = [...patch.matchAll(/^\+\{"file":("(?:[^"\\]|\\.)*")/gm)];
  return {
    files: new Set([...edited.map(inProject), ...untracked]),
    records: new Set(added.map(([, file]) => JSON.parse(file as string))),
    tracked: new Set(listed('ls-files', '-z').map(inProject)),
  };
}
