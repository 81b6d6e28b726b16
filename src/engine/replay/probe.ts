import { join } from 'node:path';
import { groupBy } from '../../collections.js';
import type { Settings } from '../../options.js';
import { isPackageFile } from '../../protocol/compiled.js';
import type { Answers, CaseReport, Observed } from '../../protocol/guest.js';
import type { JobResult } from '../../protocol/jobs.js';
import type { FileProbe } from '../../protocol/probes.js';
import { unsavedRecord } from '../../protocol/records.js';
import { isSourceFile } from '../../source/paths.js';
import { readText } from '../../source/text.js';
import { caseId, type SavedCall } from '../../store/records.js';
import { SavedIndex } from '../../store/saved-index.js';
import { type FunctionRef, functionKey, keyOf } from '../../values/call.js';
import { sameResult } from '../../values/compare-calls.js';
import { CURRENT_FORMAT, FORMAT_1, type Format } from '../../values/format.js';
import type { ProbeRun } from '../judge/judge-probe.js';
import type { Verdict } from '../judge/verdict.js';
import type { Project } from '../project.js';
import { fitsInBatch, joinBatch } from './batches.js';
import { askCallers } from './callers.js';
import { replay } from './replay.js';
import { caseJob } from './run-case.js';
import type { Trace } from './trace.js';

/** Packages ask for many variables that are seldom set, such as DEBUG. Only those that the project names are its own. */
function namedIn({ root }: Project, files: string[], variables: string[]): string[] {
  const asked = variables.filter((name) => /^[A-Z][A-Z\d_]+$/.test(name) && name !== 'NODE_ENV');
  const own = asked.length > 0 ? files.filter((file) => isSourceFile(file) && !isPackageFile(file)) : [];
  const words = new Set(own.flatMap((file) => readText(join(root, file))?.match(/\w+/g) ?? []));
  return asked.filter((name) => words.has(name));
}

async function runAsProbe(
  project: Project,
  { file, source }: FileProbe,
  { format, calls, answers, allow }: { format: Format; calls: SavedCall[]; answers: Answers; allow: Settings['allow'] },
): Promise<{ report: CaseReport; result: JobResult }> {
  const record = unsavedRecord(file, source, format);
  const hasEffects = allow.length + Object.keys(answers).length > 0;
  if (!hasEffects && fitsInBatch(project, record)) {
    const outcome = await joinBatch(
      project,
      { home: file, line: JSON.stringify(record), calls },
      { shares: false, areProbes: true },
    );
    if (outcome?.report) return { report: outcome.report, result: outcome.result };
  }
  const result = await project.run({ ...caseJob(file, source, format, calls), isProbe: true, allow, answers });
  return { report: result.case as CaseReport, result };
}

export async function runProbe(project: Project, probe: FileProbe, trace: Trace): Promise<ProbeRun> {
  const { store } = project.workingStore;
  const own = store.case(caseId(probe.file, probe.source));
  const runIn = async (format: Format, answers: Answers, allow: Settings['allow']): Promise<ProbeRun> => {
    const calls = own?.format === format ? store.callsVia(own.id) : [];
    const { report, result } = await runAsProbe(project, probe, { format, calls, answers, allow });
    trace.add(probe.file, { ...result, reached: [] });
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

/** Replays the saved calls that a probe gave another result for, and that are not among those `replayed` already. */
export async function replayContested(project: Project, { report }: ProbeRun, replayed: Verdict[]): Promise<Verdict[]> {
  const { store } = project.workingStore;
  const index = new SavedIndex(store);
  const repeated = report.calls.filter((call) => index.like(call).length > 0);
  if (repeated.length === 0) return [];
  const known = new Set(replayed.map(({ saved }) => saved));
  const contested = [...groupBy(repeated, keyOf).values()].flatMap((group) => {
    const differs = ({ record }: SavedCall): boolean =>
      group.some((call) => !sameResult(record, call, project.settings));
    return index.like(group[0] as Observed).filter((saved) => !saved.via && !known.has(saved) && differs(saved));
  });
  const { verdicts } = await replay(project, store, contested);
  return askCallers(project, store, verdicts, () => true);
}
