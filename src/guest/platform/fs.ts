import { VIRTUAL_ROOT } from '../../protocol/compiled.js';
import { node } from './bridge.js';
import { environment, later, soon } from './current.js';
import { descriptorFunctions } from './file-descriptors.js';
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
};

/** Paths are saved relative to the project. */
function ask<T>(
  api: string,
  operation: 'file' | 'folder' | 'stat' | 'lstat' | 'real',
  given: unknown,
  syscall: string,
): T {
  if (typeof given === 'number') environment.raise({ kind: 'blocked', api: `${api} of a file descriptor` });
  const isPath = typeof given === 'string' || given instanceof Uint8Array;
  const path = isPath ? String(given) : fileURLToPath()(given);
  const absolute = node<string>('path.posix.resolve', VIRTUAL_ROOT, path);
  const inside = `${absolute}/`.startsWith(`${VIRTUAL_ROOT}/`);
  const stored = inside ? absolute.slice(VIRTUAL_ROOT.length + 1) || '.' : absolute;
  const { effects, format } = environment;
  const own = format.servesApplications && operation !== 'real' ? effects.readPackage(operation, absolute) : undefined;
  const answer = JSON.parse(JSON.stringify(own ? effects.withinLimit(own) : effects.read(api, operation, stored)));
  if (!answer.error) return answer;
  const message = `${answer.error}: ${REASONS[answer.error] ?? 'operation failed'}, ${syscall} '${path}'`;
  throw Object.assign(new Error(message), { code: answer.error, syscall, path });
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
    return stats;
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

const fs: Record<string, unknown> = {
  existsSync: fakeable('existsSync', (path: unknown) => exists('fs.existsSync', path)),
};
const promises: Record<string, unknown> = {};

for (const [name, read] of Object.entries(READERS)) {
  fs[`${name}Sync`] = fakeable(`${name}Sync`, (path: unknown, options: Options) =>
    read(`fs.${name}Sync`, path, options),
  );
  promises[name] = fakeable(name, async (path: unknown, options: Options) =>
    read(`fs.promises.${name}`, path, options),
  );
  fs[name] = fakeable(name, (path: unknown, ...rest: unknown[]) => {
    const callback = rest.pop() as (error: unknown, value?: unknown) => void;
    let reply: Parameters<typeof callback>;
    try {
      reply = [null, read(`fs.${name}`, path, rest[0] as Options)];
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
