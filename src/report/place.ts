import { join } from 'node:path';
import { type Problem, placeOf } from '../problem.js';
import { fileOf } from '../source/paths.js';
import { oneLine } from './style.js';

/** `file:line` as seen from `cwd`, which terminals and editors turn into a link. */
export function clickable(root: string, cwd: string, { file, line }: Omit<Problem, 'message'>): string {
  return oneLine(placeOf({ file: fileOf(cwd, join(root, file)) || '.', line }));
}
