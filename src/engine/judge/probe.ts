import { join } from 'node:path';
import { groupBy } from '../../collections.js';
import type { Settings } from '../../options.js';
import type { Problem } from '../../problem.js';
import { isPackageFile } from '../../protocol/compiled.js';
import type { Answers, CaseReport, Observed } from '../../protocol/guest.js';
import { isSourceFile } from '../../source/paths.js';
import { readText } from '../../source/text.js';
import { caseId, type SavedCall } from '../../store/records.js';
import { SavedIndex } from '../../store/saved-index.js';
import { type Call, type FunctionRef, functionKey, keyOf, keyWithResult } from '../../values/call.js';
import { sameResult } from '../../values/compare-calls.js';
import type { Format } from '../../values/format.js';
import { CURRENT_FORMAT, FORMAT_1 } from '../../values/format.js';
import { probeProblem, problemFor } from '../explain/messages.js';
import { type CaseMatch, matchCase } from '../match/match.js';
import type { FileProbe } from '../plan/find-probes.js';
import type { Project } from '../project.js';
import { askCallers } from './callers.js';
import { CaseJudge, type Files, lineOf, realStop } from './judge-case.js';
import { caseJob, replay, type Trace } from './replay.js';
import { currentCall, fails, type Verdict } from './verdict.js';

/** A probe that has run, before its calls are set against the saved ones. */
export interface ProbeRun {
  probe: FileProbe;
  report: CaseReport;
  files: Files;
  format: Format;
  /** The variables without a value that the project's own code asked the environment for. */
  unset: string[];
  /** Set for a `$save` that an earlier release has stored. `more`: this release would record more of it. */
  stored?: { more: boolean };
}

export interface JudgedProbe extends ProbeRun {
  /** One for each call in the report. */
  verdicts: Map<Observed, Verdict>;
  faulted: Verdict[];
  problems: Problem[];
  /** For each regressed call, the saved call that it contradicts, as a verdict that can be accepted. */
  contradicts: Map<Observed, Verdict>;
  /** Where this very probe is saved as a case: its saved calls set against this run. */
  own: { match: CaseMatch; fails: boolean; covers: Set<unknown> } | undefined;
}

const isChange = ({ status }: Verdict): boolean => status === 'regressed' || status === 'inside';

/** Packages ask for many variables that are seldom set, such as DEBUG. Only those that the project names are its own. */
function namedIn({ root }: Project, files: string[], variables: string[]): string[] {
  const asked = variables.filter((name) => /^[A-Z][A-Z\d_]+$/.test(name) && name !== 'NODE_ENV');
  const own = asked.length > 0 ? files.filter((file) => isSourceFile(file) && !isPackageFile(file)) : [];
  const words = new Set(own.flatMap((file) => readText(join(root, file))?.match(/\w+/g) ?? []));
  return asked.filter((name) => words.has(name));
}

export async function runProbe(project: Project, probe: FileProbe, trace: Trace): Promise<ProbeRun> {
  const { store } = project.workingStore;
  const own = store.case(caseId(probe.file, probe.source));
  const runIn = async (format: Format, answers: Answers, allow: Settings['allow']): Promise<ProbeRun> => {
    const job = caseJob(probe.file, probe.source, format, own?.format === format ? store.callsVia(own.id) : []);
    const result = await project.run({ ...job, isProbe: true, allow, answers });
    trace.add(probe.file, { ...result, reached: [] });
    const report = result.case as CaseReport;
    return { probe, report, files: result.files, format, unset: namedIn(project, result.needs.files, report.unset) };
  };
  const run = await runIn(own?.format ?? CURRENT_FORMAT, own?.record.answers ?? {}, project.settings.allow);
  if (own || probe.mode === 'test') return own?.format === FORMAT_1 ? { ...run, stored: { more: false } } : run;

  // A `$save` without a case of its own is known to be stored only by its calls.
  const hasOldRecords = ({ file, fn }: FunctionRef): boolean =>
    store.group(file).calls.some((saved) => saved.fn === fn && saved.format === FORMAT_1);
  if (![...new Map(run.report.calls.map((call) => [functionKey(call), call])).values()].some(hasOldRecords)) return run;
  const old = await runIn(FORMAT_1, run.report.answers, []);
  const index = new SavedIndex(store);
  const outside = old.report.calls.filter(({ kind }) => kind !== 'inner');
  const isStored =
    outside.length > 0 && outside.every((call) => index.like(call).some(({ format }) => format === FORMAT_1));
  const more = run.report.calls.some(({ kind }) => kind === 'expression');
  return isStored ? { ...old, stored: { more } } : run;
}

function problemsOf({ probe, report }: ProbeRun, settings: Settings): Problem[] {
  const explained = new Set(report.faulted.map(({ fault }) => JSON.stringify(fault)));
  return [...report.stray, ...report.faults, realStop(report) ?? []]
    .flat()
    .filter((fault) => !explained.has(JSON.stringify(fault)))
    .map((fault) => probeProblem(fault, probe, settings));
}

/**
 * Another result for saved inputs is a change only if the saved call, too, gives that result now.
 * Otherwise the probe has set up some state, and its call is a new one.
 */
async function changedRecords(
  project: Project,
  calls: Observed[],
  index: SavedIndex,
  replayed: Verdict[],
): Promise<Map<Observed, Verdict>> {
  const { rules, workingStore } = project;
  const known = new Set(replayed.map(({ saved }) => saved));
  const unknown = [...groupBy(calls, keyOf).values()].flatMap((group) => {
    const differs = ({ record }: SavedCall): boolean => group.some((call) => !sameResult(record, call, rules));
    return index.like(group[0] as Observed).filter((saved) => !saved.via && !known.has(saved) && differs(saved));
  });
  const { verdicts } = await replay(project, workingStore.store, unknown);
  await askCallers(project, workingStore.store, verdicts, () => true);
  const changes = [...replayed, ...verdicts].filter((verdict) => verdict.saved && isChange(verdict));
  const byResult = new Map(changes.map((verdict) => [keyWithResult(currentCall(verdict) as Call), verdict]));
  const alone = new Map(changes.filter(({ match }) => !match).map((verdict) => [verdict.saved?.key, verdict]));
  return new Map(
    (changes.length > 0 ? calls : []).flatMap((call): [Observed, Verdict][] => {
      const near = alone.get(keyOf(call));
      const fits = near && sameResult(currentCall(near) as Call, call, rules);
      const verdict = fits ? near : byResult.get(keyWithResult(call));
      return verdict ? [[call, verdict]] : [];
    }),
  );
}

export async function judgeProbe(project: Project, run: ProbeRun, replayed: Verdict[]): Promise<JudgedProbe> {
  const { settings, rules } = project;
  const { store } = project.workingStore;
  const { probe, report, files } = run;
  const savedCase = store.case(caseId(probe.file, probe.source));
  const match = savedCase && matchCase(savedCase, store.callsVia(savedCase.id), report);
  const ownVerdicts = match ? new CaseJudge(match, files, settings, rules).judge().verdicts : [];
  const index = new SavedIndex(store);
  const changes = await changedRecords(project, report.calls, index, replayed);
  for (const verdict of ownVerdicts.filter(isChange)) changes.set(verdict.current as Observed, verdict);
  const shown = new Set(replayed.filter(isChange).map(({ saved, current }) => saved ?? keyOf(current as Call)));

  const base = (call: FunctionRef & Pick<Observed, 'kind'>): Omit<Verdict, 'status' | 'saved'> => {
    const line = lineOf(files, call) ?? (call.file === probe.file ? probe.line : null);
    return { block: 'probe', file: call.file, fn: call.fn, kind: call.kind, line, caseName: probe.source.name };
  };
  const verdictOf = (current: Observed): Verdict => {
    const about = { ...base(current), current, faked: !!current.faked, callees: current.callees };
    const changed = changes.get(current);
    if (changed) {
      const { status, saved, change, inside } = changed;
      return {
        ...about,
        status,
        saved,
        change,
        inside,
        repeats: probe.mode === 'save' && shown.has(saved ?? keyOf(current)),
      };
    }
    const saved = index.equal(current, rules);
    return { ...about, status: saved ? 'same' : 'new', saved };
  };
  const faulted = report.faulted.map((current): Verdict => {
    const verdict = base(current);
    const problem = problemFor(current.fault, verdict, settings);
    return { ...verdict, status: 'problem', saved: undefined, current, problem };
  });
  const covers = new Set<unknown>([
    ...(match?.slots.map(({ made }) => made?.call) ?? []),
    ...ownVerdicts.map(({ current }) => current),
  ]);
  return {
    ...run,
    verdicts: new Map(report.calls.map((call) => [call, verdictOf(call)])),
    faulted,
    problems: problemsOf(run, settings),
    contradicts: new Map([...changes].filter(([, { status }]) => status === 'regressed')),
    own: match && { match, fails: ownVerdicts.some(fails), covers },
  };
}
