// A file system in memory. Each call of a recorded case starts with what was on the disk then, and what it leaves is a result.

import type { Question } from '../../resources/exchange.js';
import { bytesOfContent, type Content, contentOfBytes } from '../../resources/packing.js';
import { askTape, environment } from './current.js';

type Entry = Content | { folder: true } | { error: string };
type Listing = { entries: [name: string, kind: string][] } | { error: string };

const { effects } = environment;
const { tape } = effects;
const ABSENT = { error: 'ENOENT' };
const DOT_ENV = /(^|\/)\.env(\.(?!example$)[\w.-]+)?$/;
/** Drivers look for this file to tell whether they run in Docker. It always counts as absent, on any machine. */
const DOCKER_MARK = '/.dockerenv';

/** By path, what the running call has put there. */
const written = new Map<string, Entry>();
/** The paths that the running call made, so that a temporary file which it removes again leaves no trace. */
const made = new Set<string>();

function finalFiles(): Question[] {
  const kept = [...written].filter(([path, entry]) => !('error' in entry && made.has(path)));
  written.clear();
  made.clear();
  return kept
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([path, entry]): Question => ({ ask: `write ${path}`, args: 'error' in entry ? null : entry, is: 'write' }));
}
if (tape) tape.finalFiles = finalFiles;

/** For a probe: by path, what it has left there. `null` stands for what it has removed. */
export function finalContents(): object {
  const contents = finalFiles().map(({ ask, args }) => [ask.slice('write '.length), Object(args).text ?? args]);
  return Object.fromEntries(contents);
}

const parentOf = (path: string): string => (path.includes('/') ? path.replace(/\/[^/]*$/, '') || '/' : '.');
const kindOf = (entry: Entry): string => ('folder' in entry ? 'folder' : 'file');

function original<T>(operation: 'file' | 'folder', path: string): T {
  const ask = `${operation} ${path}`;
  const answer = tape ? (tape.recall(ask) ?? effects.readOwn(operation, path)) : effects.read('fs', operation, path);
  return answer === undefined ? askTape({ ask }) : JSON.parse(JSON.stringify(answer));
}

function isInNewFolder(path: string): boolean {
  const parent = parentOf(path);
  return parent !== path && (written.has(parent) || isInNewFolder(parent));
}

function entryAt(path: string): Entry {
  if (DOT_ENV.test(path)) tape?.noteEnvFile(path);
  const isAbsent = DOT_ENV.test(path) || path === DOCKER_MARK || isInNewFolder(path);
  const entry = written.get(path) ?? (isAbsent ? ABSENT : original<Entry>('file', path));
  return 'error' in entry && entry.error === 'EISDIR' ? { folder: true } : entry;
}

function listing(path: string): Listing {
  const own = written.get(path);
  const before = own ? ('folder' in own ? { entries: [] } : ABSENT) : original<Listing>('folder', path);
  if ('error' in before) return before;
  const entries = new Map<string, string>(before.entries);
  for (const [each, entry] of [...written].filter(([child]) => parentOf(child) === path)) {
    const name = each.slice(each.lastIndexOf('/') + 1);
    if ('error' in entry) entries.delete(name);
    else entries.set(name, kindOf(entry));
  }
  return { entries: [...entries].sort() };
}

/**
 * Answers a read in the form that the host would. For a path that a probe hasn't written to it gives `undefined`, and
 * the host answers.
 */
function read(operation: string, path: string): object | undefined {
  const isTouched =
    written.has(path) || isInNewFolder(path) || [...written.keys()].some((each) => parentOf(each) === path);
  if (!tape && !isTouched) return undefined;
  if (operation === 'folder') return listing(path);
  const entry = entryAt(path);
  if ('error' in entry) return entry;
  if (operation === 'real') return { path };
  if (operation === 'file') return 'folder' in entry ? { error: 'EISDIR' } : entry;
  return { kind: kindOf(entry), size: 'folder' in entry ? 0 : bytesOfContent(entry).length };
}

// Each of these gives the code of its error, if it fails.

function writeFile(path: string, bytes: Uint8Array, flag: string): string | undefined {
  const parent = entryAt(parentOf(path));
  if (!('folder' in parent)) return 'error' in parent ? 'ENOENT' : 'ENOTDIR';
  const before = /[ax]/.test(flag) ? entryAt(path) : (written.get(path) ?? ABSENT);
  if ('folder' in before) return 'EISDIR';
  if (flag.includes('x') && !('error' in before)) return 'EEXIST';
  const start = flag.includes('a') && !('error' in before) ? [bytesOfContent(before)] : [];
  if (!written.has(path) && 'error' in before) made.add(path);
  written.set(path, contentOfBytes(Buffer.concat([...start, bytes])));
  return undefined;
}

function makeFolder(path: string, isRecursive: boolean): string | undefined {
  const before = entryAt(path);
  if (!('error' in before)) return isRecursive && 'folder' in before ? undefined : 'EEXIST';
  const failure = isRecursive ? makeFolder(parentOf(path), true) : 'error' in entryAt(parentOf(path)) && 'ENOENT';
  if (failure) return failure;
  if (!written.has(path)) made.add(path);
  written.set(path, { folder: true });
  return undefined;
}

function remove(path: string, what: 'file' | 'folder' | 'tree'): string | undefined {
  const before = entryAt(path);
  if ('error' in before) return before.error;
  if (what !== 'tree' && kindOf(before) !== what) return what === 'file' ? 'EISDIR' : 'ENOTDIR';
  const left = what === 'folder' && listing(path);
  if (left && 'entries' in left && left.entries.length > 0) return 'ENOTEMPTY';
  for (const each of written.keys()) if (each.startsWith(`${path}/`)) written.delete(each);
  written.set(path, ABSENT);
  return undefined;
}

function copy(from: string, to: string): string | undefined {
  const entry = entryAt(from);
  if ('folder' in entry) return environment.raise({ kind: 'absent', name: 'Moving or copying a folder' });
  return 'error' in entry ? entry.error : writeFile(to, bytesOfContent(entry), 'w');
}

const files = { read, writeFile, makeFolder, remove, copy };
export type MemoryFiles = typeof files;
export default files;
