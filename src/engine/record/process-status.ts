import { readFileSync } from 'node:fs';

export interface ProcessStatus {
  isStopped: boolean;
  /** It has ended, and its parent has yet to hear of that. */
  isZombie: boolean;
  group: string;
  /** Tells it from a later process with the same id. */
  startedAt: string;
}

/** What Linux tells of a process. Elsewhere, and for one that is gone, nothing. */
export function statusOf(pid: number): ProcessStatus | undefined {
  try {
    const text = readFileSync(`/proc/${pid}/stat`, 'utf8');
    // The program's name comes first, in brackets, and may hold any character.
    const fields = text.slice(text.lastIndexOf(')') + 2).split(' ');
    const [state, , group = ''] = fields;
    return { isStopped: state === 'T', isZombie: state === 'Z', group, startedAt: fields[19] ?? '' };
  } catch {
    return undefined;
  }
}
