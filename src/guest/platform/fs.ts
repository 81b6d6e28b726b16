import { VIRTUAL_ROOT } from '../../protocol/compiled.js';
import { environment, later, node } from './current.js';
import { completed, fakeable } from './stubs.js';

type Options = string | { encoding?: string | null; withFileTypes?: boolean; throwIfNoEntry?: boolean } | undefined;
type Reader = (api: string, path: unknown, options: Options) => unknown;
type EntryKind = 'file' | 'folder';

const buffer = later<{ from(bytes: Uint8Array): { toString(encoding: string): string } }>('buffer', 'Buffer');
const fileURLToPath = later<(url: unknown) => string>('url', 'fileURLToPath');
const REASONS: Record<string, string> = {
  ENOENT: 'no such file or directory',
  EISDIR: 'illegal operation on a directory',
  ENOTDIR: 'not a directory',
};

/** Paths are saved relative to the project. */
function ask<T>(api: string, operation: 'file' | 'folder' | 'stat', given: unknown, syscall: string): T {
  const path = String(given).startsWith('file:') ? fileURLToPath()(given) : String(given);
  const absolute = node<string>('path.posix.resolve', VIRTUAL_ROOT, path);
  const inside = `${absolute}/`.startsWith(`${VIRTUAL_ROOT}/`);
  const stored = inside ? absolute.slice(VIRTUAL_ROOT.length + 1) || '.' : absolute;
  const answer = JSON.parse(JSON.stringify(environment.effects.read(api, operation, stored)));
  if (!answer.error) return answer;
  const message = `${answer.error}: ${REASONS[answer.error] ?? 'operation failed'}, ${syscall} '${path}'`;
  throw Object.assign(new Error(message), { code: answer.error, syscall, path });
}

const describe = (kind: EntryKind) => ({
  isFile: () => kind === 'file',
  isDirectory: () => kind === 'folder',
  isSymbolicLink: () => false,
});

function exists(api: string, path: unknown): boolean {
  try {
    return !!ask(api, 'stat', path, 'stat');
  } catch (error) {
    if ((error as { syscall?: string }).syscall) return false;
    throw error;
  }
}

const stat: Reader = (api, path, options) => {
  if (typeof options === 'object' && options?.throwIfNoEntry === false && !exists(api, path)) return undefined;
  const { kind, size } = ask<{ kind: EntryKind; size: number }>(api, 'stat', path, 'stat');
  return { ...describe(kind), size };
};

const READERS: Record<string, Reader> = {
  readFile(api, path, options) {
    const content = ask<{ text?: string }>(api, 'file', path, 'open');
    const encoding = typeof options === 'string' ? options : options?.encoding;
    if (content.text !== undefined && /^utf-?8$/i.test(encoding ?? '')) return content.text;
    const bytes = buffer().from(node('restoreBytes', content));
    return encoding ? bytes.toString(encoding) : bytes;
  },
  readdir(api, path, options) {
    const { entries } = ask<{ entries: [string, EntryKind][] }>(api, 'folder', path, 'scandir');
    return entries.map(([name, kind]) =>
      typeof options === 'object' && options?.withFileTypes ? { name, ...describe(kind) } : name,
    );
  },
  access: (api, path) => void ask(api, 'stat', path, 'access'),
  stat,
  lstat: stat,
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
    environment.clock.add(() => callback(...reply), 0, false, environment.isLoading());
  });
}

export default completed('fs', Object.assign(fs, { promises }), 'blocked');
