// Turns a finished history into a case and its calls, by running the case as any later check will.

import type { CaseSource, Writing } from '../../protocol/compiled.js';
import type { CaseReport, Fault, Observed } from '../../protocol/guest.js';
import type { Played } from '../../protocol/play.js';
import { type History, isCall } from '../../steps/history.js';
import { printHistory } from '../../steps/print.js';
import { type Saved, SavedCall, SavedCase } from '../../store/records.js';
import { givesNothingBack, outcomeOf } from '../../values/call.js';
import { CURRENT_FORMAT } from '../../values/format.js';
import { asTagged } from '../../values/value.js';
import { realStop } from '../judge/judge-case.js';
import type { Project } from '../project.js';
import { replayCase } from '../replay/replay-case.js';
import { caseJob } from '../replay/run-case.js';
import { recordOf } from '../save/decisions.js';
import { evidenceIn } from './evidence.js';

/** Why a history that repeats has made no case. */
export type Unwritten = { fault: Fault } | { differs: 'result' } | { isSilent: true };

function troubleIn(report: CaseReport): Fault | undefined {
  return realStop(report) ?? report.faulted[0]?.fault ?? report.faults[0] ?? report.stray[0];
}

/** Whether none of the case's calls gives data or has an effect, so that it could catch only a fault that throws. */
function showsNothing({ calls }: CaseReport): boolean {
  return calls.every(({ kind, result }) => {
    const given = asTagged(outcomeOf(result).value);
    const isBare = given?.$ === 'function' || given?.$ === 'earlier' || (given?.$ === 'Object' && !given.props);
    return kind === 'direct' && Object.keys(result).length === 1 && (givesNothingBack(result) || isBare);
  });
}

export function directPositions(calls: Pick<Observed, 'kind' | 'at'>[]): number[] {
  return calls.flatMap(({ kind, at }) => (kind === 'direct' ? at : []));
}

/** The records of a case that has just run, provided that a replay of them gives the same for every call. */
export async function recordsIfReplayed(
  project: Project,
  file: string,
  source: CaseSource,
  report: Pick<CaseReport, 'calls' | 'callbacks' | 'answers'>,
): Promise<Saved[] | undefined> {
  const saved = SavedCase.from(file, source, report.callbacks, report.answers, CURRENT_FORMAT);
  const calls = report.calls.map((call) => SavedCall.from({ ...recordOf(call), via: saved.id, at: call.at }));
  const { verdicts, problems } = await replayCase(project, saved, calls);
  return problems.length === 0 && verdicts.every(({ status }) => status === 'same') ? [saved, ...calls] : undefined;
}

export async function writeCase(
  project: Project,
  history: History,
  { labels = [], throwing = [], lastReads = {} }: Played<Fault>,
  name: string,
  callerReads: ReadonlySet<string>,
): Promise<Saved[] | Unwritten> {
  const { file, imports, code, commands } = printHistory(history, name);
  const sourceWith = (evidence?: Writing): CaseSource => ({
    name,
    imports,
    code,
    written: { ...evidence, commands: commands.length > 0 ? commands : undefined, globals: history.globals },
  });
  const run = async (source: CaseSource): Promise<CaseReport> => {
    const job = caseJob(file, source, CURRENT_FORMAT, []);
    return (await project.run({ ...job, sought: { ...job.sought, labels }, shares: true })).case as CaseReport;
  };
  const whole = await run(sourceWith());
  const lastAsked = history.steps.findLastIndex(
    ({ op, seen, target }) => op !== 'get' || seen || !callerReads.has(`${target?.path.at(-1)}`),
  );
  const looksFrom = labels.length - history.steps.slice(lastAsked + 1).filter(isCall).length;
  const evidence = troubleIn(whole) ? undefined : evidenceIn(whole.calls, { lastReads, callerReads, looksFrom });
  const report = evidence ? await run(sourceWith(evidence)) : whole;
  const fault = troubleIn(report);
  if (fault) return { fault };
  const direct = directPositions(report.calls);
  // The printed code is not the code that was played. If a mistake in printing makes a call throw, that error must not
  // be saved as the call's result.
  const throwsUnasked = report.calls.some(
    ({ kind, at, result }) => kind === 'direct' && 'throws' in result && !at.every((each) => throwing.includes(each)),
  );
  if (direct.length !== labels.length || throwsUnasked) return { differs: 'result' };
  if (showsNothing(report)) return { isSilent: true };

  const source = JSON.parse(JSON.stringify(sourceWith(evidence)));
  return (await recordsIfReplayed(project, file, source, report)) ?? { differs: 'result' };
}
