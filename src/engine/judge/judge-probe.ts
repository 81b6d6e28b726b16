import type { Settings } from '../../options.js';
import type { Problem } from '../../problem.js';
import type { CaseReport, Observed } from '../../protocol/guest.js';
import type { FileProbe } from '../../protocol/probes.js';
import { caseId } from '../../store/records.js';
import { SavedIndex } from '../../store/saved-index.js';
import { type Call, type FunctionRef, keyOf, keyWithResult } from '../../values/call.js';
import type { Leniency } from '../../values/compare.js';
import { sameResult } from '../../values/compare-calls.js';
import type { Format } from '../../values/format.js';
import { probeProblem, problemFor } from '../explain/messages.js';
import { type CaseMatch, matchCase } from '../match/match.js';
import type { Project } from '../project.js';
import { CaseJudge, type Files, lineOf, realStop } from './judge-case.js';
import { PROBE_RULES } from './rules/probe.js';
import { ruling } from './rules/rule.js';
import { UNMADE_RULES } from './rules/unmade.js';
import { currentCall, fails, isChange, type Subject, type Verdict } from './verdict.js';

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
function changedRecords(calls: Observed[], replayed: Verdict[], leniency: Leniency): Map<Observed, Verdict> {
  const changes = replayed.filter((verdict) => verdict.saved && isChange(verdict));
  const byResult = new Map(changes.map((verdict) => [keyWithResult(currentCall(verdict) as Call), verdict]));
  const alone = new Map(changes.filter(({ match }) => !match).map((verdict) => [verdict.saved?.key, verdict]));
  return new Map(
    (changes.length > 0 ? calls : []).flatMap((call): [Observed, Verdict][] => {
      const near = alone.get(keyOf(call));
      const fits = near && sameResult(currentCall(near) as Call, call, leniency);
      const verdict = fits ? near : byResult.get(keyWithResult(call));
      return verdict ? [[call, verdict]] : [];
    }),
  );
}

/** `replayed` has the verdicts of the saved calls that the probe may contradict. */
export function judgeProbe(project: Project, run: ProbeRun, replayed: Verdict[]): JudgedProbe {
  const { settings, criteria } = project;
  const { store } = project.workingStore;
  const { probe, report, files } = run;
  const savedCase = store.case(caseId(probe.file, probe.source));
  const match = savedCase && matchCase(savedCase, store.callsVia(savedCase.id), report);
  const ownVerdicts = match ? new CaseJudge(match, files, settings, criteria).judge().verdicts : [];
  const index = new SavedIndex(store);
  const changes = changedRecords(report.calls, replayed, criteria);
  for (const verdict of ownVerdicts.filter(isChange)) changes.set(verdict.current as Observed, verdict);

  const base = (call: FunctionRef & Pick<Observed, 'kind'>): Omit<Subject, 'saved'> => {
    const line = lineOf(files, call) ?? (call.file === probe.file ? probe.line : null);
    return { block: 'probe', file: call.file, fn: call.fn, kind: call.kind, line, caseName: probe.source.name };
  };
  const verdictOf = (current: Observed): Verdict => {
    // Node 20 is many times slower at a literal that has a spread and further keys, and this runs for every call.
    const about = Object.assign(base(current), { current, faked: !!current.faked, callees: current.callees });
    const changed = changes.get(current);
    if (changed) {
      const { status, rule, saved, change, inside } = changed;
      return Object.assign(about, { status, rule, saved, change, inside });
    }
    const saved = index.equal(current, criteria);
    return Object.assign(about, { saved }, ruling(PROBE_RULES, { isSaved: !!saved }));
  };
  const faulted = report.faulted.map((current): Verdict => {
    const about = base(current);
    const fault = problemFor(current.fault, about, settings);
    return { ...about, saved: undefined, current, ...ruling(UNMADE_RULES, { kind: current.kind, fault }) };
  });
  const covers = new Set<unknown>([
    ...(match?.slots.map(({ made }) => made?.call) ?? []),
    ...ownVerdicts.map(({ current }) => current),
  ]);
  const calls = report.calls.filter(({ isSetUp }) => !isSetUp);
  return {
    ...run,
    report: { ...report, calls },
    verdicts: new Map(calls.map((call) => [call, verdictOf(call)])),
    faulted,
    problems: problemsOf(run, settings),
    contradicts: new Map([...changes].filter(([, { status }]) => status === 'regressed')),
    own: match && { match, fails: ownVerdicts.some(fails), covers },
  };
}
