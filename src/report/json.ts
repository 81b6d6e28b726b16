import { currentCall, passed, type Run, type Verdict } from '../engine/judge/verdict.js';
import type { Report, ReportedCall, Status } from '../results.js';
import { isDirect } from '../values/call.js';
import { showEffects, showResult } from '../values/display.js';
import { labelOf } from '../values/function-path.js';
import { shownParts } from './call-line.js';

/** Programs know the statuses of the first release, and a change inside must not look like a failure to them. */
function publishedStatus({ status, kind }: Verdict): Status {
  if (status !== 'inside') return status;
  return kind === 'inner' ? 'retired' : 'same';
}

function reportedCall(verdict: Verdict, run: Run): ReportedCall {
  const { status, block, file, fn, line, caseName, kind, faked = false, problem } = verdict;
  const { name: _, ...values } = shownParts(verdict, undefined, showResult);
  const call: ReportedCall = {
    status: publishedStatus(verdict),
    block,
    file,
    name: labelOf(fn),
    line,
    case: caseName,
    direct: isDirect(kind),
    faked,
    ...values,
  };
  if (status !== 'same' && status !== 'new') call.rule = verdict.rule.name;
  if (verdict.inside && status === 'inside') call.inside = verdict.inside;
  const text = verdict.saved?.line ?? '';
  if (verdict.current || text.includes('"prints":') || text.includes('"state":')) {
    const [now, old] = [currentCall(verdict), verdict.saved?.record].map(
      (each) => (each && showEffects(each.result)) || null,
    );
    if (now || old) call.effects = { new: now ?? null, old: old ?? null };
  }
  const cause = run.causes.get(verdict);
  if (cause) call.cause = { file: cause.file, name: labelOf(cause.fn), line: cause.line };
  if (verdict.probe) call.probe = verdict.probe;
  if (problem) call.message = problem.message;
  return call;
}

export function reportOf(run: Run): Report {
  const problems = [...run.verdicts.filter(({ problem }) => problem), ...run.problems].flatMap(
    ({ problem }) => problem ?? [],
  );
  let calls: ReportedCall[] | undefined;
  return {
    trigger: run.trigger,
    saved: run.saved,
    // Showing every value of a large project takes time, which a caller that only wants `ok` is spared.
    get calls() {
      calls ??= run.verdicts.map((verdict) => reportedCall(verdict, run));
      return calls;
    },
    problems: [...new Map(problems.map((problem) => [JSON.stringify(problem), problem])).values()],
    ok: passed(run),
    notes: run.notes,
    output: run.output,
  };
}

export function json(run: Run): string {
  return `${JSON.stringify(reportOf(run))}\n`;
}
