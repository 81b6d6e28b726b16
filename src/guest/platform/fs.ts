import { bytesOf } from '../../protocol/bridge.js';
import { VIRTUAL_ROOT } from '../../protocol/compiled.js';
import { bytesOfContent } from '../../resources/packing.js';
import { node } from './bridge.js';
import { codedError, environment, later, soon } from './current.js';
import { descriptorFunctions } from './file-descriptors.js';
import type { MemoryFiles } from './memory-files.js';
import { completed, fakeable, lackData } from './stubs.js';

type Options =
  | string
  | { encoding?: string | null; withFileTypes?: boolean; recursive?: boolean; throwIfNoEntry?: boolean }
  | undefined;
type Reader = (api: string, path: unknown, options: Options) => unknown;
type EntryKind = 'file' | 'folder' | 'link';

const buffer = later<{ from(bytes: Uint8Array): { toString(encoding: string): string } }>('buffer', 'Buffer');
const fileURLToPath = later<(url: unknown) => string>('url', 'fileURLToPath');
const REASONS: Record<string, string> = {
  ENOENT: 'no such file or directory',
  EISDIR: 'illegal operation on a directory',
  ENOTDIR: 'not a directory',
  EEXIST: 'file already exists',
  ENOTEMPTY: 'directory not empty',
};

const isInMemory = !!environment.effects.tape || environment.effects.reaches('write');
const memory = later<MemoryFiles>('memory-files', 'default');

/** Paths are saved relative to the project. */
export function placeOf(api: string, given: unknown): { path: string; absolute: string; stored: string } {
  if (typeof given === 'number') environment.raise({ kind: 'blocked', api: `${api} of a file descriptor` });
  const isPath = typeof given === 'string' || given instanceof Uint8Array;
  const path = isPath ? String(given) : fileURLToPath()(given);
  const absolute = node<string>('path.posix.resolve', VIRTUAL_ROOT, path);
  const inside = `${absolute}/`.startsWith(`${VIRTUAL_ROOT}/`);
  return { path, absolute, stored: inside ? absolute.slice(VIRTUAL_ROOT.length + 1) || '.' : absolute };
}

function failure(code: string, syscall: string, path: string): Error {
  const message = `${code}: ${REASONS[code] ?? 'operation failed'}, ${syscall} '${path}'`;
  return Object.assign(new Error(message), { code, syscall, path });
}

function ask<T>(
  api: string,
  operation: 'file' | 'folder' | 'stat' | 'lstat' | 'real',
  given: unknown,
  syscall: string,
): T {
  const { path, absolute, stored } = placeOf(api, given);
  const { effects, format } = environment;
  const own = format.servesApplications && operation !== 'real' ? effects.readPackage(operation, absolute) : undefined;
  const read = (): unknown =>
    (isInMemory ? memory().read(operation, stored) : undefined) ?? effects.read(api, operation, stored);
  const answer = JSON.parse(JSON.stringify(own ? effects.withinLimit(own) : read()));
  if (answer.error) throw failure(answer.error, syscall, path);
  return answer;
}

const describe = (kind: EntryKind) => ({
  isFile: () => kind === 'file',
  isDirectory: () => kind === 'folder',
  isSymbolicLink: () => kind === 'link',
  ...Object.fromEntries(['BlockDevice', 'CharacterDevice', 'FIFO', 'Socket'].map((name) => [`is${name}`, () => false])),
});

function exists(api: string, path: unknown): boolean {
  try {
    return !!ask(api, 'stat', path, 'stat');
  } catch (error) {
    if ((error as { code?: string }).code) return false;
    throw error;
  }
}

/** These differ from one checkout to the next. */
const UNSTORED_STATS =
  'atime atimeMs birthtime birthtimeMs blksize blocks ctime ctimeMs dev gid ino mode mtime mtimeMs nlink rdev uid';

function stat(operation: 'stat' | 'lstat'): Reader {
  return (api, path, options) => {
    if (typeof options === 'object' && options?.throwIfNoEntry === false && !exists(api, path)) return undefined;
    const asked = operation === 'lstat' && environment.effects.answersLstat ? operation : 'stat';
    const { kind, size } = ask<{ kind: EntryKind; size: number }>(api, asked, path, operation);
    const stats = { ...describe(kind), size };
    for (const key of UNSTORED_STATS.split(' ')) lackData(stats, key, { kind: 'unstored', what: `A file's ${key}` });
    // A server of static files makes `ETag` and `Last-Modified` from these, so a recorded case gets fixed values. A
    // result that depends on the real ones doesn't repeat, and is not saved.
    const time = new Date(environment.settings.now);
    return environment.effects.tape
      ? Object.assign(stats, { mtime: time, ctime: time, mtimeMs: +time, ino: 0 })
      : stats;
  };
}

function entriesOf(
  api: string,
  folder: string,
  recursive: boolean,
): { name: string; kind: EntryKind; below: string }[] {
  const found: ReturnType<typeof entriesOf> = [];
  const queue = [''];
  for (const below of queue) {
    for (const [name, kind] of ask<{ entries: [string, EntryKind][] }>(
      api,
      'folder',
      below ? `${folder}/${below}` : folder,
      'scandir',
    ).entries) {
      found.push({ name, kind, below });
      if (recursive && kind === 'folder') queue.push(`${below}${name}/`);
    }
  }
  return found;
}

const READERS: Record<string, Reader> = {
  readFile(api, path, options) {
    const content = ask<{ text?: string }>(api, 'file', path, 'open');
    const encoding = typeof options === 'string' ? options : options?.encoding;
    if (content.text !== undefined && /^utf-?8$/i.test(encoding ?? '')) return content.text;
    const bytes = buffer().from(node('restoreBytes', content));
    return encoding ? bytes.toString(encoding) : bytes;
  },
  readdir(api, path, options) {
    const { withFileTypes, recursive = false } = (typeof options === 'object' && options) || {};
    const folder = typeof path === 'string' ? path : fileURLToPath()(path);
    return entriesOf(api, folder, recursive).map(({ name, kind, below }) => {
      if (!withFileTypes) return below + name;
      const parent = { value: below ? node('path.posix.join', folder, below.slice(0, -1)) : folder };
      return Object.defineProperties({ name, ...describe(kind) }, { parentPath: parent, path: parent });
    });
  },
  access: (api, path) => void ask(api, 'stat', path, 'access'),
  realpath: (api, path) =>
    node('path.posix.resolve', VIRTUAL_ROOT, ask<{ path: string }>(api, 'real', path, 'lstat').path),
  stat: stat('stat'),
  lstat: stat('lstat'),
};

type Writer = (api: string, path: unknown, ...rest: never[]) => unknown;
type WriteOptions = string | { encoding?: string; flag?: string; recursive?: boolean; force?: boolean } | undefined;

function change(api: string, given: unknown, syscall: string, work: (stored: string) => string | undefined): void {
  const { path, stored } = placeOf(api, given);
  if (!environment.effects.tape) environment.effects.noteWrite();
  const code = work(stored);
  if (code) throw failure(code, syscall, path);
}

const fieldsOf = (options: WriteOptions): Exclude<WriteOptions, string | undefined> =>
  typeof options === 'string' ? { encoding: options } : (options ?? {});

function writing(usualFlag: string): Writer {
  return (api, path, data: string | ArrayBufferView, options: WriteOptions) => {
    const { encoding, flag = usualFlag } = fieldsOf(options);
    if (typeof data !== 'string' && !ArrayBuffer.isView(data))
      throw codedError('TypeError', 'The "data" argument must be of type string or a view.', 'ERR_INVALID_ARG_TYPE');
    const bytes = typeof data === 'string' ? Buffer.from(data, encoding as 'utf8') : bytesOf(data);
    change(api, path, 'open', (stored) => memory().writeFile(stored, bytes, flag));
  };
}

const WRITERS: Record<string, Writer> = {
  writeFile: writing('w'),
  appendFile: writing('a'),
  mkdir: (api, path, options: WriteOptions) =>
    change(api, path, 'mkdir', (stored) => memory().makeFolder(stored, !!fieldsOf(options).recursive)),
  unlink: (api, path) => change(api, path, 'unlink', (stored) => memory().remove(stored, 'file')),
  rmdir: (api, path) => change(api, path, 'rmdir', (stored) => memory().remove(stored, 'folder')),
  rm(api, path, options: WriteOptions) {
    const { force, recursive } = fieldsOf(options);
    if (force && !exists(api, path)) return;
    change(api, path, 'rm', (stored) => memory().remove(stored, recursive ? 'tree' : 'file'));
  },
  copyFile: (api, from, to: unknown) =>
    change(api, from, 'copyfile', (stored) => memory().copy(stored, placeOf(api, to).stored)),
  rename: (api, from, to: unknown) =>
    change(
      api,
      from,
      'rename',
      (stored) => memory().copy(stored, placeOf(api, to).stored) ?? memory().remove(stored, 'file'),
    ),
};

function createReadStream(
  path: unknown,
  options: string | { start?: number; end?: number; encoding?: string } = {},
): unknown {
  const {
    start = 0,
    end = Number.POSITIVE_INFINITY,
    encoding,
  } = typeof options === 'string' ? { encoding: options } : options;
  const { Readable } = later<typeof import('node:stream')>('stream', 'default')();
  return new Readable({
    encoding: encoding as 'utf8',
    read() {
      try {
        this.push(bytesOfContent(ask('fs.createReadStream', 'file', path, 'open')).subarray(start, end + 1));
        this.push(null);
      } catch (error) {
        this.destroy(error as Error);
      }
    },
  });
}

type StreamOptions = { flags?: string; encoding?: string; fd?: unknown; start?: number };

function createWriteStream(path: unknown, options?: string | StreamOptions): unknown {
  const api = 'fs.createWriteStream';
  const { flags = 'w', encoding, fd, start } = fieldsOf(options) as StreamOptions;
  if (fd != null || start || !/^[wa]x?$/.test(flags))
    environment.raise({ kind: 'absent', name: `${api} into the middle of a file` });
  const write = (bytes: Uint8Array, flag: string, done: (error?: Error) => void): void => {
    try {
      change(api, path, 'open', (stored) => memory().writeFile(stored, bytes, flag));
    } catch (error) {
      done(error as Error);
      return;
    }
    done();
  };
  const { Writable } = later<typeof import('node:stream')>('stream', 'default')();
  const stream = new Writable({
    defaultEncoding: encoding as 'utf8',
    construct: (done) =>
      write(new Uint8Array(), flags, (error) => {
        done(error);
        for (const event of error ? [] : ['open', 'ready']) stream.emit(event);
      }),
    write(chunk: Uint8Array, _, done) {
      members.bytesWritten += chunk.length;
      write(chunk, 'a', done);
    },
  });
  const members = Object.assign(stream, { path, bytesWritten: 0, close: (done?: () => void) => stream.end(done) });
  return members;
}

const fs: Record<string, unknown> = {
  ...(environment.effects.tape && { createReadStream, createWriteStream }),
  existsSync: fakeable('existsSync', (path: unknown) => exists('fs.existsSync', path)),
};
const promises: Record<string, unknown> = {};

for (const [name, work] of Object.entries<Writer>({ ...READERS, ...(isInMemory && WRITERS) })) {
  fs[`${name}Sync`] = fakeable(`${name}Sync`, (path: unknown, ...rest: never[]) =>
    work(`fs.${name}Sync`, path, ...rest),
  );
  promises[name] = fakeable(name, async (path: unknown, ...rest: never[]) =>
    work(`fs.promises.${name}`, path, ...rest),
  );
  fs[name] = fakeable(name, (path: unknown, ...rest: unknown[]) => {
    const callback = rest.pop() as (error: unknown, value?: unknown) => void;
    let reply: Parameters<typeof callback>;
    try {
      reply = [null, work(`fs.${name}`, path, ...(rest as never[]))];
    } catch (error) {
      reply = [error];
    }
    soon(() => callback(...reply));
  });
}

const descriptors = descriptorFunctions({
  read: (api, path) => (READERS.readFile as Reader)(api, path, undefined) as Uint8Array,
  stat: (api, path) => stat('stat')(api, path, undefined),
});

export default completed('fs', Object.assign(fs, descriptors, { promises }), 'blocked');
