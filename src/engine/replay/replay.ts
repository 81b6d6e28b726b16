import { concatenated, groupBy } from '../../collections.js';
import type { Problem } from '../../problem.js';
import type { CaseSource } from '../../protocol/compiled.js';
import type { CaseReport, Observed, Sought, Witnessing } from '../../protocol/guest.js';
import { type CaseJob, joinNeeds } from '../../protocol/jobs.js';
import type { SavedCall, SavedCase } from '../../store/records.js';
import type { Store } from '../../store/store.js';
import type { FunctionRef } from '../../values/call.js';
import { functionKey, inputsKey } from '../../values/call.js';
import type { Format } from '../../values/format.js';
import { judgeAlone, judgeCaseless } from '../judge/judge-alone.js';
import { CaseJudge, variableOf } from '../judge/judge-case.js';
import type { Finding, Verdict } from '../judge/verdict.js';
import { matchCase } from '../match/match.js';
import type { Project } from '../project.js';
import type { Trace } from './trace.js';

/** Making packages fit to be shared costs about as much as loading them a few times. */
const LEAST_CASES_TO_SHARE = 8;

export interface Judged<T extends Finding = Verdict> {
  verdicts: T[];
  problems: Problem[];
}

export function soughtIn(calls: SavedCall[]): Sought {
  const sought: Sought = { inner: {}, expressions: {} };
  for (const [key, group] of groupBy(calls, functionKey)) {
    const of = (kind: string) => group.filter((call) => call.kind === kind).map(({ record }) => record);
    const [inner, expressions] = [of('inner'), of('expression')];
    if (inner.length > 0) sought.inner[key] = inner.map(inputsKey);
    if (expressions[0]) sought.expressions[expressions[0].fn] = expressions.flatMap(({ at }) => at ?? []);
  }
  return sought;
}

function labelsIn(calls: SavedCall[]): FunctionRef[] {
  const labels: FunctionRef[] = [];
  for (const { file, fn, record } of calls.filter(({ kind }) => kind === 'direct'))
    for (const at of record.at ?? []) labels[at] = { file, fn };
  return labels;
}

/** The job that runs a case, looking out for its saved `calls`. */
export function caseJob(
  file: string,
  source: CaseSource,
  format: Format,
  calls: SavedCall[],
): CaseJob & { files: string[] } {
  const written = calls
    .filter(({ line }) => line.includes('"state":'))
    .flatMap(({ record }) => Object.keys(record.result.state ?? {}).map((key) => variableOf(record, key)));
  const files = [...new Set([...calls, ...written].map((each) => each.file))];
  const options = { isProbe: false, allow: [], answers: {}, skip: [], announces: false, real: false, shares: false };
  const sought = { ...soughtIn(calls), ...(source.written && { labels: labelsIn(calls) }) };
  return { kind: 'case', file, source, format, dom: !!source.dom, sought, files, ...options };
}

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

/** Runs a case once, and judges `calls` by that run. It looks out for the inner calls of `others` too. */
export async function runCase(
  project: Project,
  saved: SavedCase,
  calls: SavedCall[],
  options: { trace?: Trace; real?: boolean; others?: SavedCall[]; shares?: boolean },
): Promise<Judged & { report: CaseReport; judge: CaseJudge }> {
  const { trace, real = false, others = [], shares = false } = options;
  const job = caseJob(saved.file, saved.source, saved.format, [...calls, ...others]);
  const result = await project.run({ ...job, answers: saved.record.answers ?? {}, real, shares });
  trace?.add(saved.file, {
    ...result,
    needs: joinNeeds(result.needs, { files: job.files, specifiers: [], names: [] }),
  });
  const report = result.case as CaseReport;
  const judge = new CaseJudge(matchCase(saved, calls, report), result.files, project.settings, project.criteria);
  const { verdicts, problems } = judge.judge();
  // Only a pass is taken on trust from packages that another case has used.
  const isDoubted = report.isShared && (problems.length > 0 || verdicts.some(({ status }) => status !== 'same'));
  return isDoubted
    ? runCase(project, saved, calls, { ...options, shares: false })
    : { verdicts, problems, report, judge };
}

export async function replayCase(
  project: Project,
  saved: SavedCase,
  calls: SavedCall[],
  { trace, shares }: { trace?: Trace; shares?: boolean } = {},
): Promise<Judged> {
  const { verdicts, problems, report } = await runCase(project, saved, calls, { trace, shares });
  // A saved result that answers its own call proves nothing, and hides the calls under it.
  const answered = new Set(report.calls.filter(({ faked }) => faked === 'savedResult').map(functionKey));
  const untested = (verdict: Verdict): boolean =>
    verdict.kind === 'inner' && (answered.has(functionKey(verdict)) || !verdict.current);
  if (answered.size === 0 || !verdicts.some(untested)) return { verdicts, problems };
  const again = await runCase(project, saved, calls, { trace, real: true });
  const real = new Map(again.verdicts.map((verdict) => [verdict.saved, verdict]));
  return { verdicts: verdicts.map((verdict) => (untested(verdict) && real.get(verdict.saved)) || verdict), problems };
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
  if (!saved) return { verdicts: wanted.map(judgeCaseless), problems: [] };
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
  const shares = groups.filter(([call]) => call?.via).length >= LEAST_CASES_TO_SHARE;
  if (shares) project.pool.widen();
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
