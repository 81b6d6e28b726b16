import { join } from 'node:path';
import { isPackageFile } from '../../protocol/compiled.js';
import type { Answers } from '../../protocol/guest.js';
import { fileOf, isOutside } from '../../source/paths.js';
import { behindLinks } from '../../store/write-lock.js';
import type { Fields, Value } from '../../values/value.js';
import type { Project } from '../project.js';
import { Secrets } from '../secrets/secrets.js';

function secretInAnswer(
  { files, root }: Project,
  secrets: Secrets,
  request: string,
  answers: Value[],
): string | undefined {
  const [, effect, subject = ''] = /^(env|read file|\w+) (.*)$/s.exec(request) ?? [];
  if (effect === 'env') return secrets.findIn(answers, subject.toUpperCase());
  const wasRead = effect === 'read file' && answers.some((answer) => !(answer as Fields).error);
  const names = wasRead ? [subject, fileOf(root, behindLinks(join(root, subject)))] : [];
  const ignored = names.find((file) => !isPackageFile(file) && !isOutside(file) && files.gitRules.ignores(file));
  if (ignored) return `the git-ignored file ${ignored}`;
  return secrets.findIn(subject) ?? secrets.findIn(answers);
}

/** What kind of credential a probe's allowed effects have brought in, leaving aside the answers that are saved already. */
export function secretInAnswers(project: Project, answers: Answers, saved: Answers = {}): string | undefined {
  if (project.options.allowSecrets) return undefined;
  const fresh = Object.entries(answers).filter(
    ([request, given]) => JSON.stringify(given) !== JSON.stringify(saved[request]),
  );
  if (fresh.length === 0) return undefined;
  // One secret refuses them all, so nothing need be learnt from one answer for another.
  const secrets = new Secrets(project);
  return fresh.map(([request, given]) => secretInAnswer(project, secrets, request, given)).find(Boolean);
}
