// Runs several cases in one go. Each gets new modules, in a context that is kept while no code changes it.

import type { CompiledModule } from '../../protocol/compiled.js';
import { type BatchReport, type BatchTask, type CaseReport, type Fault, PHASE } from '../../protocol/guest.js';
import { type CallRecord, type CaseRecord, plainTask } from '../../protocol/records.js';
import type { Call, CallKind } from '../../values/call.js';
import type { Steps } from '../runtime/runtime.js';
import { compiledCases, reportOn } from './case.js';
import type { RuntimeFactory } from './runtime-factory.js';

const identityOf = (call: Call & { kind?: CallKind; at?: number[] }): string =>
  JSON.stringify([call.file, call.fn, call.kind ?? 'direct', call.at ?? [], call.args, call.result, call.this]);

/** Whether no rule could find anything to say about this run. `false` proves nothing: the daemon judges it then. */
function repeatsExactly({ callbacks = 0 }: CaseRecord, saved: CallRecord[], report: CaseReport): boolean {
  const { calls, stopped, faulted, faults, stray } = report;
  const isTroubled = !!stopped || faulted.length + faults.length + stray.length > 0;
  if (isTroubled || report.callbacks !== callbacks || calls.some(({ faked }) => faked)) return false;
  const made = new Set(calls.map(identityOf));
  return saved.every((call) => made.has(identityOf(call)));
}

function* replayEach(
  factory: RuntimeFactory,
  task: BatchTask,
  modules: (CompiledModule | Fault)[],
): Steps<BatchReport> {
  const reports: BatchReport = [];
  for (const [index, line] of task.cases.entries()) {
    // Loading stays in the calls' phase, since a change of phase costs a step, and a time-out here is never final.
    if (factory.begin(PHASE.fresh, index)) yield* factory.pause();
    const record: CaseRecord = JSON.parse(line);
    const saved: CallRecord[] = JSON.parse(task.calls[index] as string);
    const compiled = modules[index] as CompiledModule | Fault;
    const own = Object.assign(plainTask(record, saved), { shares: task.shares, isProbe: !!task.areProbes });
    const report = yield* reportOn(factory, own, compiled);
    const repeats = !task.areProbes && repeatsExactly(record, saved, report);
    reports.push(repeats ? null : report);
    if (!repeats && task.stopsAtDifference) break;
  }
  return reports;
}

export function* runBatch(factory: RuntimeFactory, task: BatchTask): Steps {
  if (factory.begin(PHASE.loading, 0)) yield* factory.pause();
  const byHome = new Map([...new Set(task.homes)].map((home) => [home, compiledCases(factory, home)]));
  const modules = task.homes.map((home) => {
    const compiled = byHome.get(home);
    return (Array.isArray(compiled) ? compiled.shift() : compiled) as CompiledModule | Fault;
  });
  const reports = yield* factory.onTrust(() => replayEach(factory, task, modules));
  factory.hostCache.host.report(JSON.stringify(reports));
}
