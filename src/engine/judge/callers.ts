import { groupBy } from '../../collections.js';
import type { Observed } from '../../protocol/guest.js';
import type { SavedCall } from '../../store/records.js';
import type { Store } from '../../store/store.js';
import { keyOf } from '../../values/call.js';
import { sameResult } from '../../values/compare-calls.js';
import type { Project } from '../project.js';
import { replayAlone, runCase, soughtIn } from './replay.js';
import { currentCall, fails, type Verdict } from './verdict.js';
import { type Caller, showsNothing, weighInner } from './weigh.js';

// An inner call that is replayed alone knows nothing of its callers. So when it differs, or can't be made alone, the
// direct calls are run again to see whether they still make it, and what comes of it.

interface Sighting {
  call: Observed;
  callers: Caller[];
}

interface Search {
  sightings: Sighting[];
  /** Whether a direct call stopped early, and so may have made more than was seen. */
  isPartial: boolean;
}

/** Whether the calls that are replayed from `home` may run code of one of `files`. */
export type MayReach = (home: string, files: Set<string>) => boolean;

async function searchAlone(project: Project, calls: SavedCall[], inner: SavedCall[]): Promise<Search> {
  const witness = { sought: soughtIn(inner), format: (inner[0] as SavedCall).format };
  const { verdicts, witnessed } = await replayAlone(project, calls, { witness });
  const sightings = [...witnessed].flatMap(([verdict, made]) => {
    const caller = { fails: fails(verdict), showsNothing: showsNothing((verdict.saved as SavedCall).record) };
    return made.map((call) => ({ call, callers: [caller] }));
  });
  return { sightings, isPartial: verdicts.some(({ status }) => status === 'problem') };
}

function searchHome(project: Project, store: Store, home: string, inner: SavedCall[]): Promise<Search>[] {
  const { calls, cases } = store.group(home);
  const direct = calls.filter(({ via, kind }) => !via && kind === 'direct');
  const byFormat = direct.length > 0 ? [...groupBy(inner, ({ format }) => format).values()] : [];
  return [
    ...byFormat.map((group) => searchAlone(project, direct, group)),
    ...cases.map(async (saved): Promise<Search> => {
      const { report, judge } = await runCase(project, saved, store.callsVia(saved.id), { real: true, others: inner });
      const sightings = report.calls.map((call) => ({ call, callers: judge.callersOf(call) }));
      return { sightings, isPartial: judge.obstacle !== undefined };
    }),
  ];
}

/** Whether it was recorded under callers that can't be replayed, and its function still takes what it took. */
function standsAlone({ sources }: Project, { file, fn, saved }: Verdict): boolean {
  const now = sources.info(file)?.functions.find((info) => info.fn === fn)?.params;
  return !!now && JSON.stringify(now) === JSON.stringify(saved?.record.params);
}

function settle(project: Project, verdict: Verdict, sightings: Sighting[], isPartial: boolean): void {
  const { record } = verdict.saved as SavedCall;
  const isEqual = ({ call }: Sighting): boolean => sameResult(record, call, project.rules);
  const [seen] = sightings.some(isEqual) ? sightings.filter(isEqual) : sightings;
  if (seen) {
    const callers = sightings.flatMap((each) => each.callers);
    const current = { ...record, result: seen.call.result };
    Object.assign(verdict, weighInner(record, seen.call, callers, project.rules), { current, problem: undefined });
  } else if (standsAlone(project, verdict)) {
    const current = currentCall(verdict);
    if (current)
      Object.assign(verdict, weighInner(record, current, [{ fails: false, showsNothing: true }], project.rules));
  } else if (!isPartial) Object.assign(verdict, { status: 'retired', current: undefined, problem: undefined });
}

/** Gives their final verdicts, in place, to the inner calls that failed when they were made alone. */
export async function askCallers(
  project: Project,
  store: Store,
  verdicts: Verdict[],
  mayReach: MayReach,
): Promise<void> {
  const suspects = verdicts.filter(
    (verdict) =>
      verdict.kind === 'inner' &&
      (verdict.status === 'regressed' || verdict.status === 'problem') &&
      !verdict.saved?.via &&
      project.sources.get(verdict.file).state !== 'broken',
  );
  if (suspects.length === 0) return;
  const inner = suspects.map(({ saved }) => saved as SavedCall);
  const files = new Set(inner.map(({ file }) => file));
  const homes = [...store.groups.keys()].filter((home) => files.has(home) || mayReach(home, files));
  const searches = await Promise.all(homes.flatMap((home) => searchHome(project, store, home, inner)));
  const sightings = groupBy(
    searches.flatMap((search) => search.sightings),
    ({ call }) => keyOf(call),
  );
  const isPartial = searches.some((search) => search.isPartial);
  for (const verdict of suspects)
    settle(project, verdict, sightings.get(verdict.saved?.key as string) ?? [], isPartial);
}
