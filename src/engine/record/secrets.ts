import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { isSourceFile } from '../../source/paths.js';
import { decodeText } from '../../source/text.js';
import { isSecretName, secretFromOutside, secretIn } from '../../store/secrets.js';
import type { Value } from '../../values/value.js';
import type { Project } from '../project.js';
import type { Candidate } from './candidates.js';

/** Anything shorter would be found in many a harmless call. */
const SHORTEST_SECRET = 6;

/** The same for a whole file, such as one that holds `{"version": 1}`. */
const SHORTEST_FILE = 16;
/** No larger value is recorded. */
const LARGEST_FILE = 24 * 1024;

const inJson = (text: string): string => JSON.stringify(text).slice(1, -1);

function ignoredFiles({ root, files }: Project): { file: string; bytes: Buffer }[] {
  const ignored = files.anywhere((file) => !isSourceFile(file) && files.gitRules.ignores(file));
  return ignored.flatMap((file) => {
    try {
      const path = join(root, file);
      return statSync(path).size > LARGEST_FILE ? [] : [{ file, bytes: readFileSync(path) }];
    } catch {
      // What jinsta may not read, the command couldn't either.
      return [];
    }
  });
}

/** A file as it would stand in a call: as text, as bytes, or parsed. */
function formsOf(bytes: Buffer): string[] {
  const text = bytes.toString().trim();
  if (text.length < SHORTEST_FILE) return [];
  const forms = [inJson(text), bytes.toString('hex')];
  try {
    return [...forms, JSON.stringify(JSON.parse(text))];
  } catch {
    return forms;
  }
}

/** The secrets that the command could have read from its environment, or from a file that git ignores. */
function secretsAround(project: Project): string[] {
  const hidden = ignoredFiles(project);
  const assignments = hidden
    .filter(({ file }) => /(^|\/)\.env/.test(file))
    .flatMap(({ bytes }) => [...decodeText(bytes).matchAll(/^(?:export )?(\w+)\s*=\s*["']?([^"'\n]*)/gm)]);
  const variables = [...Object.entries(process.env), ...assignments.map(([, name, value]) => [name, value])];
  const values = variables.flatMap(([name = '', value = '']) => {
    const secret = isSecretName(name, value) ? value : /:\/\/[^/:@]*:([^/@]+)@/.exec(value)?.[1];
    return secret && secret.length >= SHORTEST_SECRET ? [inJson(secret)] : [];
  });
  return [...values, ...hidden.flatMap(({ bytes }) => formsOf(bytes))];
}

/** Tells whether a call that was seen live holds a secret. All of it came from outside the source. */
export function secretTest(project: Project): (candidate: Candidate) => boolean {
  if (project.options.allowSecrets) return () => false;
  const around = secretsAround(project);
  return ({ record: { this: self = null, args, result }, info }) => {
    const values = [self, args, result] as Value;
    const text = JSON.stringify(values);
    const isNamedSo = args.some((arg, i) => typeof arg === 'string' && isSecretName(info.params?.[i] ?? '', arg));
    return (
      isNamedSo || around.some((secret) => text.includes(secret)) || !!(secretIn(text) ?? secretFromOutside(values))
    );
  };
}
