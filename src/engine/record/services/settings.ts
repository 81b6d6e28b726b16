// The environment variables that a recorded case may read, and the credentials that it gets in place of the real ones.

import { join } from 'node:path';
import { VIRTUAL_ROOT } from '../../../protocol/compiled.js';
import { readText } from '../../../source/text.js';
import type { Project } from '../../project.js';
import { namedSecret, suspectsIn } from '../../secrets/evidence.js';
import type { Secrets } from '../../secrets/secrets.js';

type IsSecret = (text: string, name?: string) => boolean;

const MADE_UP = 'made-up';
/** These describe the machine or the shell, and are words that any source may have. */
const MACHINES = /^(PATH|PWD|OLDPWD|SHELL|SHLVL|TERM|LANG|USER|LOGNAME|HOSTNAME|NODE|NODE_OPTIONS|JINSTA_\w+|_)$/;

export function wordsIn({ root }: Project, files: string[]): Set<string> {
  return new Set(files.flatMap((file) => readText(join(root, file))?.match(/\w+/g) ?? []));
}

/**
 * Gives a made-up value of the same form in place of a secret. A credential mostly just opens a connection, and a
 * replay opens none. A call whose result does depend on it won't repeat, and is left out.
 */
function withoutCredential(name: string, value: string, isSecret: IsSecret): string {
  if (!isSecret(value, name)) return value;
  const [, scheme, place = '', query = ''] = /^([\w+]+:\/\/)(?:[^\s/:@]*:\S+@)([^@?\s]*)(\?\S*)?$/.exec(value) ?? [];
  if (scheme) {
    const [host = ''] = place.split('/');
    const path = isSecret(place) ? `${isSecret(host) ? 'localhost' : host}/${MADE_UP}` : place;
    return `${scheme}user:${MADE_UP}@${path}${isSecret(query) ? '' : query}`;
  }
  // Code may check a key's length, or that it is hexadecimal.
  if (/^[\da-f]+$/i.test(value)) return '0'.repeat(value.length);
  return URL.canParse(value)
    ? `${new URL(value).protocol}//${MADE_UP}.invalid/`
    : MADE_UP.padEnd(value.length > 16 ? 32 : 0, '-');
}

/**
 * The variables that a case may read: only those that the project's source names. Packages read many others, which
 * would put details of the machine and its user into calls.jin.
 */
export function offeredVariables(
  { root }: Project,
  env: Record<string, string>,
  words: Set<string>,
  secrets: Secrets,
): Record<string, string> {
  const isSecret: IsSecret = (text, name) => !!secrets.findIn(text, name);
  const named = Object.entries(env).filter(
    ([name]) => (words.has(name) || name === 'NODE_ENV') && !MACHINES.test(name),
  );
  return Object.fromEntries(
    named.map(([name, value]) => [name, withoutCredential(name, value.replaceAll(root, VIRTUAL_ROOT), isSecret)]),
  );
}

/** A program's arguments. They are taken whole or not at all, since a made-up one might mean something else. */
export function offeredArguments({ root }: Project, args: string[], secrets: Secrets): string[] {
  const line = args.join(' ');
  const holdsSecret = suspectsIn(line).length > 0 || !!secrets.findIn([line, ...args]);
  return holdsSecret ? [] : args.map((arg) => arg.replaceAll(root, VIRTUAL_ROOT));
}

/** With `--allow-secrets`, the offered variables are the real ones. These are tried in the place of those that are secrets. */
export function madeUpVariables({ options }: Project, env: Record<string, string>): Record<string, string> {
  const isSecret: IsSecret = (text, name = '') => !!namedSecret(name, text) || suspectsIn(text).length > 0;
  const secret = Object.entries(options.allowSecrets ? env : {}).filter(([name, value]) => isSecret(value, name));
  return Object.fromEntries(secret.map(([name, value]) => [name, withoutCredential(name, value, isSecret)]));
}
