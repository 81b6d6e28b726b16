import { groupBy } from '../../collections.js';
import { soughtIn } from '../../protocol/records.js';
import type { SavedCall } from '../../store/records.js';
import type { Store } from '../../store/store.js';
import { keyOf } from '../../values/call.js';
import { showsNothing } from '../judge/facts.js';
import { judgeSuspect, type Sighting } from '../judge/judge-alone.js';
import { type Finding, fails, type Suspect, type Verdict } from '../judge/verdict.js';
import type { Project } from '../project.js';
import { replayAlone } from './replay.js';
import { runCase } from './run-case.js';

// An inner call that is replayed alone knows nothing of its callers. So when it differs, or can't be made alone, the
// direct calls are run again to see whether they still make it, and what comes of it.

interface Search {
  sightings: Sighting[];
  /** Whether a direct call stopped early, and so may have made more than was seen. */
  isPartial: boolean;
}

/** Whether the calls that are replayed from `home` may run code of one of `files`. */
export type MayReach = (home: string, files: Set<string>) => boolean;

async function searchAlone(project: Project, calls: SavedCall[], inner: SavedCall[]): Promise<Search> {
  const witness = { sought: soughtIn(inner.map(({ record }) => record)), format: (inner[0] as SavedCall).format };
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
      const { report, judge } = await runCase(
        project,
        { saved, calls: store.callsVia(saved.id) },
        { real: true, others: inner },
      );
      const sightings = report.calls.map((call) => ({ call, callers: judge.callersOf(call) }));
      return { sightings, isPartial: judge.obstacle !== undefined };
    }),
  ];
}

/** Whether it was recorded under callers that can't be replayed, and its function still takes what it took. */
function standsAlone({ sources }: Project, { file, fn, saved }: Suspect): boolean {
  const now = sources.info(file)?.functions.find((info) => info.fn === fn)?.params;
  return !!now && JSON.stringify(now) === JSON.stringify(saved.record.params);
}

/** Gives the verdicts of `findings`, in their order. The suspects among them are judged by what their callers do. */
export async function askCallers(
  project: Project,
  store: Store,
  findings: Finding[],
  mayReach: MayReach,
): Promise<Verdict[]> {
  const inner = findings.filter((each) => each.status === 'suspect').map(({ saved }) => saved);
  if (inner.length === 0) return findings as Verdict[];
  const files = new Set(inner.map(({ file }) => file));
  const homes = [...store.groups.keys()].filter((home) => files.has(home) || mayReach(home, files));
  const searches = await Promise.all(homes.flatMap((home) => searchHome(project, store, home, inner)));
  const sightings = groupBy(
    searches.flatMap((search) => search.sightings),
    ({ call }) => keyOf(call),
  );
  const isPartial = searches.some((search) => search.isPartial);
  return findings.map((each) => {
    if (each.status !== 'suspect') return each;
    const heard = {
      sightings: sightings.get(each.saved.key) ?? [],
      isPartial,
      standsAlone: standsAlone(project, each),
    };
    return judgeSuspect(each, heard, project.criteria);
  });
}
