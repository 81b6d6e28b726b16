import { concatenated, groupBy } from '../../collections.js';
import type { Observed, Witnessing } from '../../protocol/guest.js';
import type { SavedCall } from '../../store/records.js';
import type { Store } from '../../store/store.js';
import { judgeAlone, judgeCaseless } from '../judge/judge-alone.js';
import type { Finding } from '../judge/verdict.js';
import type { Project } from '../project.js';
import { replayCase } from './replay-case.js';
import type { Judged } from './run-case.js';
import type { Trace } from './trace.js';

/** Making packages fit to be shared costs about as much as loading them a few times. */
const LEAST_CASES_TO_SHARE = 8;
/** From this many on, starting another sandbox process pays, at least where they load packages. */
const LEAST_CASES_TO_WIDEN = 50;

/** Replays calls of one file from their records. `witnessed` has the sought calls that each of them made. */
export async function replayAlone(
  project: Project,
  calls: SavedCall[],
  { trace, witness }: { trace?: Trace; witness?: Witnessing } = {},
): Promise<{ verdicts: Finding[]; witnessed: Map<Finding, Observed[]> }> {
  const { file } = calls[0] as SavedCall;
  const lines = calls.map(({ line }) => line);
  const result = await project.run({
    kind: 'alone',
    calls: lines,
    files: [file],
    traces: trace?.wantsReached,
    witness,
  });
  if (result.alone.length > 0) project.workingStore.file.verify();
  trace?.add(file, result);
  const verdicts = judgeAlone(calls, result, project.settings, project.criteria);
  const witnessed = new Map<Finding, Observed[]>();
  for (const report of result.alone)
    if (report.outcome === 'witnessed') witnessed.set(verdicts[report.index] as Finding, report.calls);
  return { verdicts, witnessed };
}

/** A case is always run whole; only the verdicts of the calls that were asked for are kept. */
async function replayPart(
  project: Project,
  store: Store,
  id: string,
  wanted: SavedCall[],
  options: { trace?: Trace; shares: boolean },
): Promise<Judged> {
  const saved = store.case(id);
  if (!saved) {
    project.workingStore.file.verify();
    return { verdicts: wanted.map(judgeCaseless), problems: [] };
  }
  const { verdicts, problems } = await replayCase(project, saved, store.callsVia(id), options);
  const asked = new Set(wanted);
  return { verdicts: verdicts.filter((verdict) => !verdict.saved || asked.has(verdict.saved)), problems };
}

/** Replays each call in the way that it was saved. */
export async function replay(
  project: Project,
  store: Store,
  calls: SavedCall[],
  trace?: Trace,
): Promise<Judged<Finding>> {
  const groups = [...groupBy(calls, ({ via, file }) => (via ? `\n${via}` : file)).values()];
  const cases = groups.filter(([call]) => call?.via).length;
  const shares = cases >= LEAST_CASES_TO_SHARE;
  if (cases >= LEAST_CASES_TO_WIDEN) project.pool.widen();
  const parts = await Promise.all(
    groups.map(async (group): Promise<Judged<Finding>> => {
      const { via } = group[0] as SavedCall;
      if (via) return replayPart(project, store, via, group, { trace, shares });
      return { verdicts: (await replayAlone(project, group, { trace })).verdicts, problems: [] };
    }),
  );
  return {
    verdicts: concatenated(parts.map((part) => part.verdicts)),
    problems: parts.flatMap((part) => part.problems),
  };
}
