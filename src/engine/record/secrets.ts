import type { Value } from '../../values/value.js';
import type { Project } from '../project.js';
import { Secrets } from '../secrets/secrets.js';
import type { Candidate } from './candidates.js';

/** Tells whether a call holds what any of the calls that were seen shows to be a secret. */
export function secretTest(project: Project, seen: Candidate[]): (candidate: Candidate) => boolean {
  const secrets = new Secrets(project);
  const valuesOf = ({ record }: Candidate): Value => [record.this ?? null, record.args, record.result] as Value;
  for (const candidate of seen) {
    secrets.learn(valuesOf(candidate));
    for (const [i, arg] of candidate.record.args.entries()) secrets.learn(arg, candidate.info.params?.[i]);
  }
  return (candidate) => secrets.findIn(valuesOf(candidate)) !== undefined;
}
