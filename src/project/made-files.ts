// Tells the files that a tool has made, and that were committed all the same, from those that people write.

import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { readText } from '../source/text.js';

const MINIFIED = /[.-]min\.[cm]?js$/;

function sourcesInMap(path: string): string[] {
  try {
    const { sources, sourceRoot = '' } = JSON.parse(readText(`${path}.map`) ?? '{}');
    return (sources as string[]).map((source) => join(dirname(path), sourceRoot, source));
  } catch {
    // It has no map beside it, or one of another kind.
    return [];
  }
}

/** Whether it is minified, or compiled from files that are there too. */
export function isMadeFile(root: string, file: string): boolean {
  const path = join(root, file);
  return MINIFIED.test(file) || sourcesInMap(path).some((source) => source !== path && existsSync(source));
}
