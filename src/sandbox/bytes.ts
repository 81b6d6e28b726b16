import { isUtf8 } from 'node:buffer';

/** Bytes as calls.jin keeps them: readable where they are text. */
export type StoredBytes = { text: string } | { base64: string };

export function storeBytes(bytes: Uint8Array): StoredBytes {
  const buffer = Buffer.from(bytes);
  return isUtf8(buffer) ? { text: buffer.toString('utf8') } : { base64: buffer.toString('base64') };
}

export function restoreBytes(stored: StoredBytes): Uint8Array {
  return new Uint8Array('text' in stored ? Buffer.from(stored.text) : Buffer.from(stored.base64, 'base64'));
}
