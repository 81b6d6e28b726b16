// Files that are opened for reading. Each is read whole when it is opened, so one saved answer serves every way to read it.

import { codedError, environment, expectFunction, type Fn, PROMISIFIED, soon } from './current.js';
import { fakeable } from './stubs.js';

export interface WholeFiles {
  read(api: string, path: unknown): Uint8Array;
  stat(api: string, path: unknown): unknown;
}

interface OpenFile {
  path: unknown;
  bytes: Uint8Array;
  position: number;
}

interface Range {
  offset?: number;
  length?: number;
  position?: number | bigint | null;
}

/** Those below it are the standard streams and Node's own. */
const FIRST_DESCRIPTOR = 20;
const FOR_READING: unknown[] = [undefined, null, 'r', 'rs', 'sr', 0];

function copyOut(file: OpenFile, into: ArrayBufferView, { offset = 0, length, position }: Range): number {
  const wanted = length ?? into.byteLength - offset;
  if (offset < 0 || wanted < 0 || offset + wanted > into.byteLength)
    throw codedError('RangeError', 'The value of "length" is out of range.', 'ERR_OUT_OF_RANGE');
  const goesOn = Number(position ?? -1) === -1;
  const start = goesOn ? file.position : Number(position);
  const part = file.bytes.subarray(start, start + wanted);
  new Uint8Array(into.buffer, into.byteOffset + offset, wanted).set(part);
  if (goesOn) file.position += part.length;
  return part.length;
}

/** `open`, `read`, `fstat` and `close`, each with its synchronous form. */
export function descriptorFunctions(whole: WholeFiles): Record<string, Fn> {
  const files = new Map<unknown, OpenFile>();
  let next = FIRST_DESCRIPTOR;
  const blocked = (api: string): never => environment.raise({ kind: 'blocked', api });
  const fileAt = (api: string, descriptor: unknown): OpenFile => files.get(descriptor) ?? blocked(api);

  const operations: Record<string, (api: string, ...args: unknown[]) => unknown> = {
    open(api, path, flags) {
      if (!FOR_READING.includes(flags)) blocked(api);
      try {
        files.set(next, { path, bytes: whole.read(api, path), position: 0 });
      } catch (error) {
        // Node can open a folder.
        throw (error as { code?: string }).code === 'EISDIR' ? blocked(`${api} of a folder`) : error;
      }
      return next++;
    },
    read(api, descriptor, into, offset, length, position) {
      if (!ArrayBuffer.isView(into)) return blocked(`${api} without a buffer`);
      const range = typeof offset === 'object' && offset ? offset : { offset: offset ?? 0, length, position };
      return copyOut(fileAt(api, descriptor), into, range as Range);
    },
    fstat: (api, descriptor) => whole.stat(api, fileAt(api, descriptor).path),
    close: (api, descriptor) => void (files.delete(descriptor) || blocked(api)),
  };

  // Loggers such as pino print through the descriptors of the standard streams.
  if (environment.effects.tape)
    operations.write = (api, descriptor, data) => {
      if (descriptor !== 1 && descriptor !== 2) blocked(api);
      const bytes = Buffer.from(data as string);
      environment.print(() => bytes.toString());
      return bytes.length;
    };

  const functions: Record<string, Fn> = {};
  for (const [name, work] of Object.entries(operations)) {
    functions[`${name}Sync`] = fakeable(`${name}Sync`, (...args: unknown[]) => work(`fs.${name}Sync`, ...args));
    functions[name] = fakeable(name, (...args: unknown[]) => {
      const callback = name === 'close' && args.length === 1 ? () => {} : args.pop();
      expectFunction(callback, 'cb');
      let reply: unknown[];
      try {
        reply = [null, work(`fs.${name}`, ...args), ...(name === 'read' || name === 'write' ? [args[1]] : [])];
      } catch (error) {
        // A failure of the system is handed over. A wrong argument or a block is thrown at once.
        if (!(error as { syscall?: string }).syscall) throw error;
        reply = [error];
      }
      soon(() => callback(...(name === 'close' ? [null] : reply)));
    });
  }
  Object.defineProperty(functions.read, PROMISIFIED, {
    value: async (...args: unknown[]) => ({ bytesRead: operations.read?.('fs.read', ...args), buffer: args[1] }),
  });
  return functions;
}
