import { chunksOf } from '../../collections.js';
import { findProbes, mayHaveProbe } from '../../project/find-probes.js';
import { type FoundProbes, joinFound } from '../../protocol/probes.js';
import type { Project } from '../project.js';

/** The daemon parses fewer than these in the time that a sandbox process takes to start. */
const LEAST_FILES_TO_HAND_OUT = 20;
const FILES_IN_A_JOB = 5;

/** Finds the probes of these files. Many are parsed by the sandbox processes, which would have to parse them anyway. */
export async function searchProbes(project: Project, files: string[]): Promise<FoundProbes> {
  const likely = files.filter((file) => mayHaveProbe(project.root, file));
  if (likely.length < LEAST_FILES_TO_HAND_OUT) return findProbes(project.root, likely);
  project.pool.widen();
  const search = async (searched: string[]): Promise<FoundProbes> =>
    (await project.run({ kind: 'scan', searched, files: [] })).found ?? findProbes(project.root, searched);
  return joinFound(await Promise.all(chunksOf(likely, FILES_IN_A_JOB).map(search)));
}
