import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { nodeChildProcess } from '../installation.js';

export type GitReply = { output: Buffer } | { failure: string };

export function askGit(root: string, args: string[]): GitReply {
  const { status, stdout, stderr, error } = nodeChildProcess().spawnSync('git', args, {
    cwd: root,
    maxBuffer: 2 ** 30,
  });
  if (status === 0) return { output: stdout };
  return { failure: (error?.message ?? String(stderr)).trim().split('\n')[0] || 'git gave no reason' };
}

/** The top of the repository that holds `folder`. */
export function repositoryOf(folder: string): string | undefined {
  if (existsSync(join(folder, '.git'))) return folder;
  return folder === dirname(folder) ? undefined : repositoryOf(dirname(folder));
}
