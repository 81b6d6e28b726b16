import { relative, sep } from 'node:path';

// A "file" is a path relative to the project's root, with `/` between its parts on every system.

const SOURCE = /\.([cm]?[jt]s|[jt]sx)$/;
const DECLARATION = /\.d\.[cm]?ts$/;

export function fileOf(root: string, path: string): string {
  return relative(root, path).split(sep).join('/');
}

export function isSourceFile(file: string): boolean {
  return SOURCE.test(file) && !DECLARATION.test(file);
}

export function isTypeScript(file: string): boolean {
  return /\.([cm]?ts|tsx)$/.test(file);
}

export function isOutside(file: string): boolean {
  return file === '..' || file.startsWith('../') || /^([a-z]:)?\//i.test(file);
}

/** Whether `file` is `folder` or lies below it. The root is the empty string. */
export function isWithin(file: string, folder: string): boolean {
  return folder === '' || file === folder || file.startsWith(`${folder}/`);
}

export function withoutExtension(file: string): string {
  return file.replace(SOURCE, '');
}

/** Equal for the files that one specifier can lead to: `a.js`, `a.ts`, `a.json`, `a/index.js`. */
export function stemOf(file: string): string {
  return withoutExtension(file).replace(/\.json$|\/index$/, '');
}
