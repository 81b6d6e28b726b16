import type { Filters } from '../options.js';
import type { Block } from '../results.js';
import { STORE_NAME } from '../store/records.js';
import { counted } from '../words.js';
import { REFUSALS } from './explain/notes.js';
import type { Run } from './judge/verdict.js';
import { commitPass, makePass, type Pass } from './pass.js';
import { Selection } from './plan/selection.js';
import type { Project } from './project.js';

/** Past this size, starting every sandbox process at once is worth it. */
const LARGE_STORE_BYTES = 4 * 1024 * 1024;

/** One pass over all that the filters select. It writes nothing. */
export async function selectedPass(project: Project, filters: Filters, withProbes: boolean): Promise<Pass> {
  const { paths = [], name, changed, shard } = filters;
  const everything = paths.length === 0 && (name ?? changed ?? shard) === undefined;
  const { workingStore, pool } = project.start();
  if (everything && workingStore.file.size() > LARGE_STORE_BYTES) pool.widen();
  workingStore.load(everything);
  const selection = new Selection(project, filters);
  const plan = selection.plan(withProbes ? await selection.findProbes() : undefined);
  if (plan.probes.length > 0) workingStore.file.verify();
  return makePass(project, plan).catch((error: unknown) => {
    // A skimmed line that isn't JSON fails wherever it is first parsed. Only a full read can say which line it is.
    workingStore.file.verify();
    throw error;
  });
}

export async function runOnce(project: Project, options: Filters & { dryRun?: boolean }): Promise<Run> {
  const pass = await selectedPass(project, options, true);
  const count = [...pass.savings.values()].reduce((sum, saving) => sum + saving.count, 0);
  if (!options.dryRun) await commitPass(project, pass);
  else if (count > 0) pass.run.notes.push(`Would save ${counted(count, 'call')}; nothing was written.`);
  return pass.run;
}

export async function checkOnce(
  project: Project,
  options: Filters & { strict?: boolean; noProbes?: boolean },
): Promise<Run> {
  const { run, probes, savings } = await selectedPass(project, options, true);
  const report = (block: Block, file: string, line: number | null, message: string): void => {
    run.problems.push({ block, problem: { file, line, message } });
  };
  if (!project.workingStore.exists) report('replay', STORE_NAME, null, REFUSALS.noStore);
  for (const [{ probe }, { unsaved }] of savings)
    if (unsaved > 0) report('probe', probe.file, probe.line, REFUSALS.unsaved(counted(unsaved, 'call')));
  for (const { probe } of options.strict || options.noProbes ? probes : [])
    report('probe', probe.file, probe.line, REFUSALS.leftover(probe.identifier));
  if (!options.strict) return run;
  run.refusesInside = true;
  const retired = run.verdicts.filter(({ status }) => status === 'retired').length;
  if (retired > 0) report('replay', STORE_NAME, null, REFUSALS.retired(counted(retired, 'retired call')));
  return run;
}
