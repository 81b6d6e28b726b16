// Asks git where the branch left a ref, and which files may differ from there. Nothing here writes, not even to the index.

import { spawnSync } from 'node:child_process';
import { realpathSync } from 'node:fs';
import { JinstaError } from '../../problem.js';
import { askGit } from '../../project/git.js';

export interface Base {
  /** The top of the work tree. */
  top: string;
  commit: string;
}

function answer(folder: string, ...args: string[]): string | undefined {
  const reply = askGit(folder, args);
  return 'output' in reply ? String(reply.output).trim() : undefined;
}

/** What git prints for a command that has no reason to fail. */
export function gitOutput(top: string, args: string[], input?: string): Buffer {
  const { status, stdout, stderr, error } = spawnSync('git', args, { cwd: top, input, maxBuffer: 2 ** 31 - 1 });
  if (status === 0) return stdout;
  throw new JinstaError(`git ${args[0]} failed: ${(error?.message ?? String(stderr)).trim().split('\n')[0]}.`);
}

export function gitList(top: string, ...args: string[]): string[] {
  return String(gitOutput(top, args)).split('\0').filter(Boolean);
}

function whyNoBase(top: string, ref: string): string {
  const exists = (name: string): boolean => !!answer(top, 'rev-parse', '--verify', '--quiet', `${name}^{commit}`);
  if (!exists('HEAD')) return 'This git repository has no commit yet, so there is nothing to compare with.';
  const remotes = answer(top, 'remote')?.split('\n').filter(Boolean) ?? [];
  const named = remotes.find((each) => ref.startsWith(`${each}/`));
  const remote = named ?? (remotes.includes('origin') ? 'origin' : remotes[0]);
  const branch = named ? ref.slice(named.length + 1) : ref;
  const isBranchName = !!remote && !/[~^@:]|^HEAD$|^[\da-f]{7,}$/.test(branch);
  const tracking = `${remote}/${branch}`;
  if (answer(top, 'rev-parse', '--is-shallow-repository') === 'true') {
    const isMissing = isBranchName && !exists(ref);
    const fetch = `git fetch --unshallow${isMissing ? ` ${remote} ${branch}:refs/remotes/${tracking}` : ''}`;
    const then = isMissing && !named ? `, then \`jinsta diff ${tracking}\`` : '';
    return `This clone is shallow, and lacks the commit where the branch left ${ref}. Run \`${fetch}\`${then}. In GitHub Actions, check out with \`fetch-depth: 0\`.`;
  }
  if (exists(ref)) return `HEAD and ${ref} have no commit in common. Name a ref that this branch grew from.`;
  if (isBranchName && exists(tracking)) return `git knows no ref "${ref}". Did you mean ${tracking}?`;
  return `git knows no ref "${ref}". Name a fetched branch, tag or commit. Paths go after two dashes: \`jinsta diff -- src\`.`;
}

/** Throws a JinstaError that says how to get what is missing. */
export function baseOf(root: string, ref: string): Base {
  const reply = askGit(root, ['rev-parse', '--show-toplevel']);
  if ('failure' in reply)
    throw new JinstaError(`jinsta diff reads the old code from git. Run it in a git repository (${reply.failure}).`);
  const top = realpathSync.native(String(reply.output).trim());
  const commit = ref.startsWith('-') ? undefined : answer(top, 'merge-base', ref, 'HEAD');
  if (!commit) throw new JinstaError(whyNoBase(top, ref));
  return { top, commit };
}

/**
 * The files that may differ from the base, relative to the top of the work tree. They include files with only a new
 * modification time: `git diff` would leave those out, but writes to the index to do so.
 */
export function touchedPaths({ top, commit }: Base): string[] {
  const tracked = gitList(top, 'diff-index', '--name-only', '--no-renames', '-z', commit, '--');
  return [...new Set([...tracked, ...gitList(top, 'ls-files', '--others', '--exclude-standard', '-z')])];
}
