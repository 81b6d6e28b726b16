// What the command's processes have to say about themselves, apart from calls. It is one file in the harvest's folder.

import { appendFileSync, existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

export const NOTES_NAME = 'processes.notes';

/** Why a process can't be followed. */
export type Obstacle = 'options' | 'environment' | 'permission' | 'runtime' | 'user';

export interface Unfollowed {
  command: string;
  obstacle: Obstacle;
}

export interface ProcessNotes {
  unfollowed: Unfollowed[];
  /** Whether any of them had V8 count what ran. The hooks are counted too, so the figures are wrong. */
  measuresCoverage: boolean;
}

// A test may mock it later.
const real = { appendFileSync };

/** A line is a word and a command, so that a shell script can write one too. */
export function note(folder: string, word: Obstacle | 'coverage', command = ''): void {
  try {
    real.appendFileSync(join(folder, NOTES_NAME), `${word} ${command.replace(/\s+/g, ' ')}\n`);
  } catch {
    // The recording is over, or its folder is full, which the recorder reports.
  }
}

export function readNotes(folder: string): ProcessNotes {
  const path = join(folder, NOTES_NAME);
  const lines = [...new Set(existsSync(path) ? readFileSync(path, 'utf8').split('\n') : [])].sort();
  const unfollowed = lines.flatMap((line) => {
    const [, obstacle, command = ''] = /^(options|environment|permission|runtime|user) (.*)/.exec(line) ?? [];
    return obstacle ? [{ command, obstacle: obstacle as Obstacle }] : [];
  });
  return { unfollowed, measuresCoverage: lines.includes('coverage ') };
}
