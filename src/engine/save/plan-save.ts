import { groupBy } from '../../collections.js';
import type { Problem } from '../../problem.js';
import type { Observed } from '../../protocol/guest.js';
import type { FileProbe } from '../../protocol/probes.js';
import { type Edit, joinEdits } from '../../store/edit.js';
import { type CallRecord, type Saved, SavedCall, SavedCase } from '../../store/records.js';
import { SavedIndex } from '../../store/saved-index.js';
import { secretIn } from '../../store/secrets.js';
import { type Call, type CallKind, keyOf, keyWithResult } from '../../values/call.js';
import { sameResult } from '../../values/compare-calls.js';
import { formatOf } from '../../values/format.js';
import { pathOf } from '../../values/function-path.js';
import { REFUSALS } from '../explain/notes.js';
import type { JudgedProbe } from '../judge/judge-probe.js';
import { fails, type Verdict } from '../judge/verdict.js';
import type { Project } from '../project.js';
import { replayCase } from '../replay/replay-case.js';
import { recordOf, rewriteCase } from './decisions.js';
import { actionFor } from './policy.js';
import { ProbeEntries } from './probe-entries.js';
import { secretInAnswers } from './secret-answers.js';

/** What one `$save` adds. Every call in it has been replayed, in the way that it will be from now on. */
export interface Saving {
  edit: Edit;
  /** How many calls calls.jin doesn't have yet. */
  count: number;
  /** How many of those `check` misses. Inner calls are not among them, since any refactor makes new ones. */
  unsaved: number;
  problems: Problem[];
}

/** What the run knows of the other cases. */
export interface Neighbours {
  /** The ids of the cases that stand in the source as a `$save` now. */
  inSource: Set<string>;
  replayed: Verdict[];
}

const NOTHING: Saving = { edit: { remove: [], add: [] }, count: 0, unsaved: 0, problems: [] };

/** A file in format 1 may stand beside a `$save` whose expressions its release could not record. */
function countUnsaved({ workingStore: { store } }: Project, calls: Observed[]): number {
  const isEarlier =
    calls.some(({ kind }) => kind === 'expression') && store.size > 0 && !store.format.recordsExpressions;
  return calls.filter(({ kind }) => kind !== 'inner' && !(kind === 'expression' && isEarlier)).length;
}

/** A call's record for when it is replayed alone. `home` is the probe's file. */
function aloneRecord(call: Observed, home: string, entry?: Call['entry']): CallRecord {
  const record = recordOf(call);
  const isImported = formatOf(call).callsMembers && call.kind === 'direct' && call.file !== home;
  if (entry) record.entry = entry;
  else if (isImported && call.exported && pathOf(call.fn).isTopLevel) record.imported = call.exported;
  return record;
}

/** The records of those calls that give the same result when made alone, each in a new runtime. */
async function tryAlone(
  project: Project,
  candidates: Observed[],
  probe: FileProbe,
): Promise<Map<Observed, CallRecord>> {
  const entries = new ProbeEntries(project, probe);
  const records = new Map<Observed, CallRecord>();
  for (const call of candidates) {
    const entry = entries.of(call);
    if (entry !== 'unknown') records.set(call, aloneRecord(call, probe.file, entry));
  }
  const tryTogether = async (group: Observed[]): Promise<void> => {
    const byFile = (kind: CallKind): Observed[] =>
      [
        ...groupBy(
          group.filter((call) => call.kind === kind),
          ({ file }) => file,
        ).values(),
      ].flat();
    const direct = byFile('direct');
    const calls = [...direct, ...byFile('inner')];
    const lines = calls.map((call) => SavedCall.from(records.get(call) as CallRecord).line);
    const { alone } = await project.run({
      kind: 'alone',
      calls: lines,
      trial: { direct: direct.length },
      files: [probe.file],
    });
    for (const { index, outcome } of alone) if (outcome !== 'alike') records.delete(calls[index] as Observed);
  };
  await Promise.all([...groupBy(records.keys(), (call) => records.get(call)?.entry?.file).values()].map(tryTogether));
  return records;
}

/** Sets a new case against the others of its file: it replaces those that it covers, and isn't needed if one covers it. */
function amongNeighbours(
  project: Project,
  added: SavedCase,
  bound: Observed[],
  all: Observed[],
  { inSource, replayed }: Neighbours,
): Saved[] | 'covered' {
  const { store } = project.workingStore;
  const others = store.group(added.file).cases;
  if (others.length === 0) return [];
  const [made, needed] = [new Set(all.map(keyWithResult)), bound.map(keyWithResult)];
  const covered: Saved[] = [];
  for (const other of others) {
    const calls = store.callsVia(other.id);
    const theirs = new Set(calls.map(({ record }) => keyWithResult(record)));
    const takesName = (from: SavedCase, to: SavedCase): boolean =>
      !from.record.name || from.record.name === to.record.name;
    if (!inSource.has(other.id) && takesName(other, added) && [...theirs].every((each) => made.has(each)))
      covered.push(other, ...calls);
    else if (takesName(added, other) && needed.every((each) => theirs.has(each))) {
      const verdicts = replayed.filter(({ saved }) => saved?.via === other.id);
      if (verdicts.length > 0 && !verdicts.some(fails)) return 'covered';
    }
  }
  return covered;
}

function caseEdit(project: Project, judged: JudgedProbe, bound: Observed[], neighbours: Neighbours): Edit | undefined {
  const { probe, report, own } = judged;
  if (own) return rewriteCase(own.match, [], bound);
  const saved = SavedCase.from(probe.file, probe.source, report.callbacks, report.answers, judged.format);
  const remove = amongNeighbours(project, saved, bound, report.calls, neighbours);
  return remove === 'covered'
    ? undefined
    : {
        remove,
        add: [
          saved,
          ...bound.map((call) => SavedCall.from(Object.assign(recordOf(call), { via: saved.id, at: call.at }))),
        ],
      };
}

async function saveCase(
  project: Project,
  judged: JudgedProbe,
  bound: Observed[],
  neighbours: Neighbours,
): Promise<Saving> {
  const { probe, own } = judged;
  const refuse = (message: string): Saving => ({
    ...NOTHING,
    problems: [{ file: probe.file, line: probe.line, message }],
  });
  // A case is saved whole or not at all, and what stands in its way has been reported.
  const troubled =
    judged.problems.length + judged.faulted.length > 0 ||
    own?.fails ||
    [...judged.contradicts.values()].some(({ match }) => match);
  const edit = bound.length > 0 && !troubled ? caseEdit(project, judged, bound, neighbours) : undefined;
  if (!edit) return NOTHING;
  const before = new Set(edit.remove.map(({ line }) => line));
  const secret =
    !project.options.allowSecrets && edit.add.map(({ line }) => !before.has(line) && secretIn(line)).find(Boolean);
  if (secret) return refuse(REFUSALS.secret(secret));

  const [saved, ...calls] = edit.add as [SavedCase, ...SavedCall[]];
  const { verdicts, problems } = await replayCase(project, saved, calls);
  const wrong = verdicts.find((verdict) => (own ? fails(verdict) : verdict.status !== 'same'));
  const obstacle = problems[0] ?? wrong?.problem;
  if (obstacle) return refuse(`Not saved: the probe could not be replayed. ${obstacle.message}`);
  return wrong
    ? refuse(REFUSALS.unrepeatable)
    : { edit, count: bound.length, unsaved: countUnsaved(project, bound), problems: [] };
}

export async function planSave(project: Project, judged: JudgedProbe, neighbours: Neighbours): Promise<Saving> {
  const { settings, workingStore, options } = project;
  const { probe, report, verdicts, own } = judged;
  // The throw that stopped a probe is more likely a slip than a result to keep.
  if (report.stopped?.kind === 'threw' || judged.stored) return NOTHING;
  const index = new SavedIndex(workingStore.store);
  const savedAlone = (call: Observed): SavedCall[] => index.like(call).filter(({ via }) => !via);
  const onlyAnswers = new Set(
    [...groupBy(report.calls, keyOf).values()].flatMap((same) => (same.length === 1 ? same : [])),
  );
  // A call that is made alone has no DOM, and code may take another way without one.
  const hasDom = settings.dom || probe.source.dom;
  const stateless = (call: Observed): boolean => !hasDom && call.plain && !call.faked && onlyAnswers.has(call);
  const wanted = report.calls.filter((call) => {
    const isOwnWork = call.faked !== 'savedResult';
    return isOwnWork && !own?.covers.has(call) && actionFor('save', (verdicts.get(call) as Verdict).status) === 'add';
  });

  // Any of its calls may hold what it read, so none is saved.
  const secret = secretInAnswers(project, report.answers, own?.match.case.record.answers);
  if (secret && wanted.some((call) => verdicts.get(call)?.status === 'new'))
    return { ...NOTHING, problems: [{ file: probe.file, line: probe.line, message: REFUSALS.secret(secret) }] };
  const known = new Set(
    wanted.filter(
      (call) => stateless(call) && savedAlone(call).some(({ record }) => sameResult(record, call, settings)),
    ),
  );
  const isUntried = (call: Observed): boolean =>
    (call.kind === 'direct' || call.kind === 'inner') && stateless(call) && savedAlone(call).length === 0;
  const proven = await tryAlone(project, wanted.filter(isUntried), probe);
  const problems: Problem[] = [];
  const alone = [...known, ...proven.keys()].flatMap((call) => {
    const saved = SavedCall.from(
      Object.assign(proven.get(call) ?? aloneRecord(call, probe.file), { cases: [probe.source.name ?? ''] }),
    );
    const secret = proven.has(call) && !options.allowSecrets && secretIn(saved.line);
    if (secret)
      problems.push({ file: call.file, line: (verdicts.get(call) as Verdict).line, message: REFUSALS.secret(secret) });
    return secret ? [] : [saved];
  });
  const bound = await saveCase(
    project,
    judged,
    wanted.filter((call) => !known.has(call) && !proven.has(call)),
    neighbours,
  );
  return {
    edit: joinEdits([{ remove: [], add: alone }, bound.edit]),
    count: alone.length - known.size + bound.count,
    unsaved: countUnsaved(project, [...proven.keys()]) + bound.unsaved,
    problems: [...problems, ...bound.problems],
  };
}
