import { readdirSync } from 'node:fs';
import { join, posix } from 'node:path';
import { isOutside } from '../paths.js';
import { readText } from '../text.js';

const SCRIPT = /<script\b(?![^>]*\bmodule\b)[^>]*\bsrc=["']?\/?([^"'\s>?#:]+)[?#"'\s>]/gi;

function pagesIn(root: string, folder: string): string[] {
  try {
    return readdirSync(join(root, folder))
      .filter((name) => /\.html?$/.test(name))
      .sort();
  } catch {
    return [];
  }
}

/** The nearest HTML page that has `file` as a script, and the scripts that it loads before that one. */
export function pageOf(
  root: string,
  file: string,
  folder = posix.dirname(file),
): { page: string; earlier: string[] } | undefined {
  const names = pagesIn(root, folder);
  for (const name of [...names.filter((each) => each.startsWith('index.')), ...names]) {
    const page = posix.join(folder, name);
    const html = readText(join(root, page))?.replace(/<!--.*?-->/gs, '') ?? '';
    const scripts = [...html.matchAll(SCRIPT)].map(([, source = '']) => posix.join(folder, source));
    if (scripts.includes(file))
      return { page, earlier: scripts.slice(0, scripts.indexOf(file)).filter((each) => !isOutside(each)) };
  }
  return folder === '.' ? undefined : pageOf(root, file, posix.dirname(folder));
}
