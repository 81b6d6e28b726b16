import { groupBy } from '../../collections.js';
import { JinstaError, type Problem } from '../../problem.js';
import { askGit } from '../../project/git.js';
import { decodeText } from '../../source/text.js';
import { parseConflict } from '../../store/conflict.js';
import { applyEdit, unite } from '../../store/edit.js';
import { type Saved, SavedCall, SavedCase, STORE_NAME } from '../../store/records.js';
import { Store } from '../../store/store.js';
import { sameResult } from '../../values/compare-calls.js';
import { showResult } from '../../values/display.js';
import { labelOf } from '../../values/function-path.js';
import { type Finding, fails } from '../judge/verdict.js';
import type { Project } from '../project.js';
import { replay } from '../replay/replay.js';
import { replayCase } from '../replay/replay-case.js';

export interface Resolution {
  /** How many calls the mended file holds. */
  kept: number;
  dropped: number;
  /** Where neither side's result is what the code gives. Both are kept. */
  undecided: Problem[];
}

/** Equal for two records that can't both be right. */
function rivalry(call: SavedCall): string {
  return call.via && call.kind !== 'inner'
    ? `${call.via} ${call.kind} ${call.record.at} ${call.key}`
    : `${call.via} ${call.key}`;
}

/** Whether each call gives its saved result. A case's calls are tried one side at a time, since rivals share a position. */
async function replayRivals(
  project: Project,
  store: Store,
  groups: SavedCall[][],
): Promise<Map<SavedCall | undefined, Finding>> {
  const rivals = new Set(groups.flat());
  const verdicts = (
    await replay(
      project,
      store,
      [...rivals].filter(({ via }) => !via),
    )
  ).verdicts;
  for (const [id, contested] of groupBy(groups, ([call]) => call?.via)) {
    const saved = id && store.case(id);
    for (let side = 0; saved && contested.some((group) => group.length > side); side++) {
      const calls = [
        ...store.callsVia(saved.id).filter((call) => !rivals.has(call)),
        ...contested.map((group) => group[side] ?? (group[0] as SavedCall)),
      ];
      verdicts.push(...(await replayCase(project, saved, calls)).verdicts);
    }
  }
  return new Map(
    verdicts
      .sort((a, b) => Number(a.status === 'same') - Number(b.status === 'same'))
      .map((verdict) => [verdict.saved, verdict]),
  );
}

/** Of two versions of a case, which differ in their answers or their count of callbacks, the one that more calls fit. */
async function chooseCases(project: Project, records: Saved[]): Promise<SavedCase[]> {
  const versions = groupBy(
    records.filter((each) => each instanceof SavedCase),
    ({ id }) => id,
  );
  const choose = async (group: SavedCase[]): Promise<SavedCase> => {
    if (group.length === 1) return group[0] as SavedCase;
    const calls = records.filter((each): each is SavedCall => each instanceof SavedCall && each.via === group[0]?.id);
    const failures = await Promise.all(
      group.map(async (saved) => (await replayCase(project, saved, calls)).verdicts.filter(fails).length),
    );
    return group[failures.indexOf(Math.min(...failures))] as SavedCase;
  };
  return Promise.all([...versions.values()].map(choose));
}

async function mend(project: Project, records: Saved[]): Promise<{ store: Store; undecided: Problem[] }> {
  const calls = records.filter((each) => each instanceof SavedCall);
  const store = Store.of([...(await chooseCases(project, records)), ...calls]);
  const contested = [...groupBy(calls, rivalry).values()].filter((group) => group.length > 1);
  const verdicts = await replayRivals(project, store, contested);
  const [remove, add, undecided]: [SavedCall[], SavedCall[], Problem[]] = [[], [], []];
  for (const group of contested) {
    const [first] = group as [SavedCall];
    const agree = group.every(({ record }) => sameResult(record, first.record, project.settings));
    const fitting = group.filter((call) => verdicts.get(call)?.status === 'same');
    if (fitting.length === 0 && !agree) undecided.push(undecidedProblem(group, verdicts.get(first)));
    else {
      const winners = fitting.length > 0 ? fitting : group;
      remove.push(...group);
      add.push(...(first.via ? winners : [winners.reduce(unite)]));
    }
  }
  return { store: applyEdit(store, { remove, add }), undecided };
}

function undecidedProblem(group: SavedCall[], verdict: Finding | undefined): Problem {
  const { file, fn } = group[0] as SavedCall;
  const results = group.map(({ record }) => showResult(record.result).slice(0, 60)).join(' and ');
  const now = verdict?.problem ? `it can't be run: ${verdict.problem.message}` : 'the code gives neither.';
  const next = 'Both are kept. Fix the code and run `jinsta resolve` again, or store its result with `jinsta accept`.';
  return { file, line: verdict?.line ?? null, message: `${labelOf(fn)} was saved with ${results}, and ${now} ${next}` };
}

/** Mends a calls.jin with conflict markers, or one where an earlier merge left two results for a call. */
export async function resolveConflicts(project: Project, dryRun: boolean): Promise<Resolution> {
  const { workingStore } = project.start();
  const text = workingStore.file.text();
  if (text === undefined) throw new JinstaError(`There is no ${STORE_NAME} to resolve.`);
  const ancestor = askGit(project.root, ['show', `:1:./${STORE_NAME}`]);
  const marked = parseConflict(text, 'output' in ancestor ? decodeText(ancestor.output) : '');
  const records = marked ?? [...workingStore.load().groups.values()].flatMap((group) => group.records);
  const { store, undecided } = await mend(project, records);
  const dropped = records.filter((each) => each instanceof SavedCall).length - store.size;
  if (!dryRun && (marked || dropped > 0)) {
    await workingStore.file.update(() => {
      if (workingStore.file.text() !== text)
        throw new JinstaError(`${STORE_NAME} changed while it was being resolved. Run \`jinsta resolve\` again.`);
      return { store };
    });
  }
  return { kept: store.size, dropped, undecided };
}
