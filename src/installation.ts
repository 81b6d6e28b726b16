import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

// This file and every bundle made from it stand one folder below the package's root.
const PACKAGE_ROOT: string = fileURLToPath(new URL('..', import.meta.url));

const require = createRequire(import.meta.url);

export function builtFile(name: string): string {
  return join(PACKAGE_ROOT, 'dist', name);
}

export function version(): string {
  return JSON.parse(readFileSync(join(PACKAGE_ROOT, 'package.json'), 'utf8')).version;
}

/** A dependency that is loaded when it is first needed, since most runs need few of them. */
export function lazy<T>(name: string): () => T {
  let loaded: T | undefined;
  return () => {
    loaded ??= require(name) as T;
    return loaded;
  };
}

export const nodeCrypto = lazy<typeof import('node:crypto')>('node:crypto');
export const nodeChildProcess = lazy<typeof import('node:child_process')>('node:child_process');

export function dependencyFile(specifier: string): string {
  return require.resolve(specifier);
}
