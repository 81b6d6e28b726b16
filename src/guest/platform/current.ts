import type { Environment } from '../runtime/environment.js';

/** The build wraps each module of this folder in a function with this parameter. */
declare const __environment: Environment;

export const environment: Environment = __environment;

export function codedError(type: string, message: string, code: string | undefined): Error {
  const made = environment.realm.builtin(type) ?? Error;
  return Object.assign(new made(message) as Error, code && { code });
}

/** Calls a function of Node's by its path, such as `path.posix.join`. */
export function node<T>(name: string, ...args: unknown[]): T {
  const reply = environment.bridge(name, args);
  if ('value' in reply) return reply.value as T;
  throw codedError(
    /^(Type|Range|URI|Syntax)Error$/.test(reply.error.name) ? reply.error.name : 'Error',
    reply.error.message,
    reply.error.code,
  );
}

export function bridged(module: string, names: string[]): Record<string, (...args: unknown[]) => unknown> {
  return Object.fromEntries(names.map((name) => [name, (...args: unknown[]) => node(`${module}.${name}`, ...args)]));
}

/** Another module's export, for where it is needed too rarely to load that module every time. */
export function later<T>(module: string, key: string): () => T {
  return () => environment.exportOf(module, key) as T;
}

/** A copy of just the bytes that a view covers. */
export function bytesOf(data: ArrayBufferView | ArrayBufferLike): Uint8Array {
  return (
    ArrayBuffer.isView(data) ? new Uint8Array(data.buffer, data.byteOffset, data.byteLength) : new Uint8Array(data)
  ).slice();
}
