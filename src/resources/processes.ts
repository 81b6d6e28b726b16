// A child process is known by its command and its arguments. Nothing tells whether it changes something, so it is a write.

import type { Question } from './exchange.js';
import { type Content, contentOfBytes } from './packing.js';
import type { Driver } from './seam.js';

export type ProcessAnswer =
  { status: number | null; signal: string | null; stdout: Content; stderr: Content } | { error: { message: string } };

/** The arguments of any function of node:child_process. A shell's are its one line. */
export function launchOf([file, ...rest]: Driver[], usesShell = false): { argv: string[]; options: Driver } {
  const args = Array.isArray(rest[0]) ? rest[0] : [];
  const options = rest.find((each) => each && typeof each === 'object' && !Array.isArray(each)) ?? {};
  const argv = [file, ...args].map(String);
  return { argv: usesShell || options.shell ? ['sh', '-c', argv.join(' ')] : argv, options };
}

export function processQuestion([command, ...args]: string[], input?: string | Uint8Array): Question {
  const given = input ? [{ input: contentOfBytes(Buffer.from(input)) }] : [];
  return { ask: `process ${command}`, args: [...args, ...given], is: 'write' };
}
