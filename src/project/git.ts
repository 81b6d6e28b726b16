import { spawnSync } from 'node:child_process';

export type GitReply = { output: Buffer } | { failure: string };

export function askGit(root: string, args: string[]): GitReply {
  const { status, stdout, stderr, error } = spawnSync('git', args, { cwd: root, maxBuffer: 2 ** 30 });
  if (status === 0) return { output: stdout };
  return { failure: (error?.message ?? String(stderr)).trim().split('\n')[0] || 'git gave no reason' };
}
