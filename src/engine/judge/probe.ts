import { groupBy } from '../../collections.js';
import type { Settings } from '../../options.js';
import type { Problem } from '../../problem.js';
import type { CaseReport, Observed } from '../../protocol/guest.js';
import { caseId, type SavedCall } from '../../store/records.js';
import { SavedIndex } from '../../store/saved-index.js';
import { type FunctionRef, sameResult } from '../../values/call.js';
import type { FileProbe } from '../plan/find-probes.js';
import type { Project } from '../project.js';
import { CaseJudge, type Files, lineOf, realStop } from './judge-case.js';
import { type CaseMatch, matchCase } from './match.js';
import { probeProblem, problemFor } from './messages.js';
import { caseJob, replayAlone, type Trace } from './replay.js';
import { currentCall, fails, type Verdict } from './verdict.js';

/** A probe that has run, before its calls are set against the saved ones. */
export interface ProbeRun {
  probe: FileProbe;
  report: CaseReport;
  files: Files;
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

export async function runProbe(project: Project, probe: FileProbe, trace: Trace): Promise<ProbeRun> {
  const { store } = project.workingStore;
  const id = caseId(probe.file, probe.source);
  const job = {
    ...caseJob(probe.file, probe.source),
    live: true,
    allow: project.settings.allow,
    answers: store.case(id)?.record.answers ?? {},
  };
  const result = await project.run({ ...job, files: [...new Set(store.callsVia(id).map(({ file }) => file))] });
  const report = result.case as CaseReport;
  trace.add(probe.file, { needs: result.needs, reached: [] });
  return { probe, report, files: result.files };
}

function problemsOf({ probe, report }: ProbeRun, settings: Settings): Problem[] {
  const explained = (fault: object): boolean =>
    report.faulted.some((call) => JSON.stringify(call.fault) === JSON.stringify(fault));
  const faults = [...report.stray, ...report.faults, realStop(report) ?? []]
    .flat()
    .filter((fault) => !explained(fault));
  return faults.map((fault) => probeProblem(fault, probe, settings));
}

/**
 * Another result for saved inputs is a regression only if the saved call, too, gives that result now.
 * Otherwise the probe has set up some state, and its call is a new one.
 */
async function contradictions(
  project: Project,
  calls: Observed[],
  index: SavedIndex,
  replayed: Verdict[],
): Promise<Map<Observed, Verdict>> {
  const { settings } = project;
  const known = new Map(
    replayed.filter(({ status }) => status === 'regressed').map((verdict) => [verdict.saved, verdict]),
  );
  const rivalsOf = (call: Observed): SavedCall[] =>
    index.like(call).filter((saved) => (!saved.via || known.has(saved)) && !sameResult(saved.record, call, settings));
  const rivals = new Map(calls.map((call) => [call, rivalsOf(call)]));
  const wanted = new Set([...rivals.values()].flat());
  const unknown = groupBy(
    [...wanted].filter((saved) => !known.has(saved)),
    ({ file }) => file,
  );
  for (const verdict of (await Promise.all([...unknown.values()].map((group) => replayAlone(project, group)))).flat())
    known.set(verdict.saved, verdict);
  const found = new Map<Observed, Verdict>();
  for (const [call, saved] of rivals) {
    const verdict = saved
      .map((each) => known.get(each))
      .find((each) => each?.status === 'regressed' && sameResult(currentCall(each) as Observed, call, settings));
    if (verdict) found.set(call, verdict);
  }
  return found;
}

export async function judgeProbe(project: Project, run: ProbeRun, replayed: Verdict[]): Promise<JudgedProbe> {
  const {
    settings,
    workingStore: { store },
  } = project;
  const { probe, report, files } = run;
  const savedCase = store.case(caseId(probe.file, probe.source));
  const match = savedCase && matchCase(savedCase, store.callsVia(savedCase.id), report);
  const ownVerdicts = match ? new CaseJudge(match, files, settings).judge().verdicts : [];
  const index = new SavedIndex(store);
  const contradicts = await contradictions(project, report.calls, index, replayed);
  for (const verdict of ownVerdicts)
    if (verdict.status === 'regressed') contradicts.set(verdict.current as Observed, verdict);

  const base = (call: FunctionRef & Pick<Observed, 'kind'>): Omit<Verdict, 'status' | 'saved'> => {
    const line = lineOf(files, call) ?? (call.file === probe.file ? probe.line : null);
    return { block: 'probe', file: call.file, fn: call.fn, kind: call.kind, line, caseName: probe.source.name };
  };
  const verdicts = new Map(
    report.calls.map((current): [Observed, Verdict] => {
      const rival = contradicts.get(current);
      const saved = rival ? rival.saved : index.equal(current, settings);
      const status = rival ? 'regressed' : saved ? 'same' : 'new';
      return [
        current,
        {
          ...base(current),
          status,
          saved,
          current,
          faked: !!current.faked,
          callees: current.callees,
          change: rival?.change,
        },
      ];
    }),
  );
  const faulted = report.faulted.map((current): Verdict => {
    const verdict = base(current);
    return {
      ...verdict,
      status: 'problem',
      saved: undefined,
      current,
      problem: problemFor(current.fault, verdict, settings),
    };
  });
  const covers = new Set<unknown>([
    ...(match?.slots.map(({ made }) => made?.call) ?? []),
    ...ownVerdicts.map(({ current }) => current),
  ]);
  return {
    ...run,
    verdicts,
    faulted,
    problems: problemsOf(run, settings),
    contradicts,
    own: match && { match, fails: ownVerdicts.some(fails), covers },
  };
}
