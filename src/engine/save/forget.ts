import type { Filters } from '../../options.js';
import { JinstaError } from '../../problem.js';
import type { Edit } from '../../store/edit.js';
import { SavedCall } from '../../store/records.js';
import { namesOf } from '../../values/function-path.js';
import { Selection } from '../plan/selection.js';
import type { Project } from '../project.js';

/** Drops the selected calls, without running anything. Those that `stay` only lose the case's name. */
export async function forget(
  project: Project,
  options: Filters & { dryRun?: boolean },
): Promise<{ gone: SavedCall[]; stay: number }> {
  const { paths = [], name, changed, shard } = options;
  if (paths.length === 0 && !name && changed === undefined && !shard) {
    throw new JinstaError(
      'forget needs a path or --name, so that it never drops everything by a slip. To start afresh, delete calls.jin.',
    );
  }
  project.workingStore.load();
  const selection = new Selection(project, options);
  const calls = selection.plan().calls;
  const named = name === undefined ? undefined : selection.nameTest(calls);
  const edit: Edit = { remove: calls, add: [] };
  // A call that several cases saved stays for as long as one of them does.
  const gone = calls.filter((call) => {
    const others = named && !namesOf(call.fn).some(named) ? (call.cases ?? []).filter((each) => !named(each)) : [];
    if (others.length > 0) edit.add.push(SavedCall.from({ ...call.record, cases: others }));
    return others.length === 0;
  });
  if (!options.dryRun) await project.workingStore.commit(edit);
  return { gone, stay: edit.add.length };
}
