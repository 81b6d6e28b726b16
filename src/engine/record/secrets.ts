import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { readText } from '../../source/text.js';
import { isSecretName, secretFromOutside, secretIn } from '../../store/secrets.js';
import type { Value } from '../../values/value.js';
import type { Project } from '../project.js';
import type { Candidate } from './candidates.js';

/** Anything shorter would be found in many a harmless call. */
const SHORTEST_SECRET = 6;

/** The secrets that the command could have read from its environment, or from a `.env` file that git ignores. */
function secretsAround({ root, files }: Project): string[] {
  const hidden = readdirSync(root, { withFileTypes: true }).filter(
    (entry) => entry.isFile() && entry.name.startsWith('.env') && files.gitRules.ignores(entry.name),
  );
  const assignments = hidden.flatMap(({ name }) => [
    ...(readText(join(root, name)) ?? '').matchAll(/^(?:export )?(\w+)\s*=\s*["']?([^"'\n]*)/gm),
  ]);
  const variables = [...Object.entries(process.env), ...assignments.map(([, name, value]) => [name, value])];
  return variables.flatMap(([name = '', value = '']) => {
    const secret = isSecretName(name, value) ? value : /:\/\/[^/:@]*:([^/@]+)@/.exec(value)?.[1];
    return secret && secret.length >= SHORTEST_SECRET ? [JSON.stringify(secret).slice(1, -1)] : [];
  });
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
