import { concatenated, groupBy } from '../../collections.js';
import type { Problem } from '../../problem.js';
import type { CaseSource } from '../../protocol/compiled.js';
import type { CaseReport } from '../../protocol/guest.js';
import { type CaseJob, type JobResult, joinNeeds, type Needs } from '../../protocol/jobs.js';
import type { SavedCall, SavedCase } from '../../store/records.js';
import type { Store } from '../../store/store.js';
import { functionKey } from '../../values/call.js';
import type { Project } from '../project.js';
import { CaseJudge, lineOf } from './judge-case.js';
import { matchCase } from './match.js';
import { problemFor } from './messages.js';
import { savedVerdict, type Verdict } from './verdict.js';

export interface Judged {
  verdicts: Verdict[];
  problems: Problem[];
}

/** What the jobs of a run loaded and reached. */
export class Trace {
  /** By the file that a call is replayed from: its own, or its case's. */
  readonly needs = new Map<string, Needs>();
  readonly reached = new Set<string>();

  /** `reached` is complete only if it is asked for, since that slows replay down. */
  constructor(readonly wantsReached = false) {}

  add(home: string, { needs, reached }: Pick<JobResult, 'needs' | 'reached'>): void {
    this.needs.set(home, joinNeeds(this.needs.get(home), needs));
    for (const key of reached) this.reached.add(key);
  }
}

export function caseJob(file: string, source: CaseSource): CaseJob {
  return { kind: 'case', file, source, live: false, allow: [], answers: {}, skip: [], announces: false, real: false };
}

/** Replays calls of one file from their records. */
export async function replayAlone(project: Project, calls: SavedCall[], trace?: Trace): Promise<Verdict[]> {
  const { file } = calls[0] as SavedCall;
  const result = await project.run({
    kind: 'alone',
    calls: calls.map(({ line }) => line),
    files: [file],
    traces: trace?.wantsReached,
  });
  if (result.alone.length > 0) project.workingStore.file.verify();
  trace?.add(file, result);
  const verdicts = calls.map((saved) =>
    savedVerdict(saved, 'same', lineOf(result.files, saved), saved.cases?.find(Boolean) ?? null),
  );
  for (const report of result.alone) {
    const verdict = verdicts[report.index] as Verdict & { saved: SavedCall };
    if (report.outcome === 'alike') verdict.current = { ...verdict.saved.record, result: report.result };
    else if (report.outcome === 'differs') {
      Object.assign(verdict, {
        status: 'regressed',
        current: { ...verdict.saved.record, result: report.result },
        callees: report.callees,
      });
    } else if (report.outcome === 'gone') {
      Object.assign(verdict, {
        status: verdict.kind === 'direct' ? 'missing' : 'retired',
        gone: verdict.line === null,
      });
    } else Object.assign(verdict, { status: 'problem', problem: problemFor(report.fault, verdict, project.settings) });
  }
  return verdicts;
}

export async function replayCase(
  project: Project,
  saved: SavedCase,
  calls: SavedCall[],
  trace?: Trace,
): Promise<Judged> {
  const files = [...new Set(calls.map(({ file }) => file))];
  const judged = async (real: boolean): Promise<Judged & { report: CaseReport }> => {
    const result = await project.run({
      ...caseJob(saved.file, saved.source),
      answers: saved.record.answers ?? {},
      real,
      files,
    });
    trace?.add(saved.file, { ...result, needs: joinNeeds(result.needs, { files, specifiers: [], names: [] }) });
    const report = result.case as CaseReport;
    return { ...new CaseJudge(matchCase(saved, calls, report), result.files, project.settings).judge(), report };
  };
  const { verdicts, problems, report } = await judged(false);
  // A saved result that stands in for its own call proves nothing, and hides the calls under it.
  const standIns = new Set(report.calls.filter(({ faked }) => faked === 'standIn').map(functionKey));
  const untested = (verdict: Verdict): boolean =>
    verdict.kind === 'inner' && (standIns.has(functionKey(verdict)) || !verdict.current);
  if (standIns.size === 0 || !verdicts.some(untested)) return { verdicts, problems };
  const real = new Map((await judged(true)).verdicts.map((verdict) => [verdict.saved, verdict]));
  return { verdicts: verdicts.map((verdict) => (untested(verdict) && real.get(verdict.saved)) || verdict), problems };
}

/** A case is always run whole; only the verdicts of the calls that were asked for are kept. */
async function replayPart(
  project: Project,
  store: Store,
  id: string,
  wanted: SavedCall[],
  trace?: Trace,
): Promise<Judged> {
  const saved = store.case(id);
  if (!saved) {
    const message = `Its case ${id} is not in calls.jin, so it can't be replayed. Restore that line from git, or drop the call with \`jinsta forget\`.`;
    const verdicts = wanted.map((call) => ({
      ...savedVerdict(call, 'problem', null, null),
      problem: { file: call.file, line: null, message },
    }));
    return { verdicts, problems: [] };
  }
  const { verdicts, problems } = await replayCase(project, saved, store.callsVia(id), trace);
  const asked = new Set(wanted);
  return { verdicts: verdicts.filter((verdict) => !verdict.saved || asked.has(verdict.saved)), problems };
}

export async function replay(project: Project, store: Store, calls: SavedCall[], trace?: Trace): Promise<Judged> {
  const parts = await Promise.all(
    [...groupBy(calls, ({ via, file }) => (via ? `\n${via}` : file)).values()].map(async (group): Promise<Judged> => {
      const { via } = group[0] as SavedCall;
      return via
        ? replayPart(project, store, via, group, trace)
        : { verdicts: await replayAlone(project, group, trace), problems: [] };
    }),
  );
  return {
    verdicts: concatenated(parts.map((part) => part.verdicts)),
    problems: parts.flatMap((part) => part.problems),
  };
}
