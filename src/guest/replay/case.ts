import type { CompiledModule } from '../../protocol/compiled.js';
import { type CaseReport, type CaseTask, type Fault, NO_CASE_REPORT, PHASE, PROGRESS } from '../../protocol/guest.js';
import { CallLog } from '../../recorder/call-log.js';
import { Evidence } from '../../recorder/evidence.js';
import { Expressions } from '../../recorder/expressions.js';
import { followPromise } from '../../recorder/promises.js';
import type { Loader } from '../modules/loader.js';
import type { Module } from '../modules/module.js';
import type { Steps } from '../runtime/runtime.js';
import { unusedFakes } from './fake.js';
import { Preload } from './preload.js';
import { fakeModules, runSetup, setGlobals } from './prepare.js';
import type { RuntimeFactory } from './runtime-factory.js';
import { skippedIn, startProgram } from './serve.js';

function* openInFile(loader: Loader, file: string, compiled: CompiledModule, hasDom: boolean): Steps<Module | Fault> {
  const { runtime } = loader;
  const host = loader.code(file, true);
  // A page's scripts hand each other their parts through `window`.
  if (hasDom && host.info?.undeclared)
    for (const script of runtime.hostCache.host.scriptsBefore(file)) loader.open(script);
  return (yield* runtime.loaded(loader.open(file, true))) ?? loader.openCase(host, compiled);
}

/** Loads the case, inside its file unless jinsta wrote it. */
function* loadProbe(
  loader: Loader,
  { file, dom, written }: CaseTask,
  compiled: CompiledModule,
): Steps<{ probe: () => unknown; concise: boolean } | Fault> {
  const { runtime } = loader;
  if (written?.globals) setGlobals(runtime, written.globals);
  const { lines, moduleFakes } = compiled.info;
  runtime.caseLines = lines;
  const hasDom = dom || runtime.settings.dom;
  const obstacle = (moduleFakes && fakeModules(loader, file, moduleFakes)) ?? (yield* runSetup(loader));
  if (obstacle) return obstacle;
  const unstarted = written?.outside?.server !== undefined && (yield* startProgram(loader, file, written.outside));
  if (unstarted) return unstarted;
  const module = written ? loader.openDetached(file, compiled) : yield* openInFile(loader, file, compiled, hasDom);
  if ('kind' in module) return module;
  const fault = yield* runtime.loaded(module);
  return (
    fault ?? { probe: module.read('default', false) as () => unknown, concise: !!compiled.info.functions[0]?.concise }
  );
}

function* record(factory: RuntimeFactory, loader: Loader, task: CaseTask, compiled: CompiledModule): Steps<CaseReport> {
  const loaded = yield* loadProbe(loader, task, compiled);
  const { tape } = loader.runtime.effects;
  if ('kind' in loaded)
    return { ...NO_CASE_REPORT, stopped: loaded, departures: tape?.departures, used: tape?.saved.trial && tape.used };
  // What modules have begun as they loaded, such as a first query, is no part of the first call.
  const isAtRest = (): boolean => !loader.runtime.clock.hasDue;
  if (tape) yield* loader.runtime.settle(isAtRest, () => true);
  if (factory.begin(PHASE.fresh, factory.index)) yield* factory.pause();
  const { runtime } = loader;
  const { recorder } = runtime;
  const { file, format, sought, isProbe, written } = task;
  const evidence = written && new Evidence(runtime.realm, written);
  const log = new CallLog({
    limits: factory.settings,
    realm: runtime.realm,
    file,
    format,
    sought,
    gathers: isProbe,
    evidence,
  });
  const onDirect = (position: number): Fault | undefined => {
    runtime.progress[PROGRESS.directSince] = Date.now();
    tape?.enter(position);
    // A service's case may hold fifty logins, and each request has the time of one call.
    if (tape) runtime.restartStopwatch();
    if (task.announces) runtime.hostCache.host.announce(position);
    return task.skip.find(({ at }) => at === position)?.fault;
  };
  runtime.begin({ file, format, log, onDirect });

  let stopped: Fault | undefined = { kind: 'unsettled', loading: false };
  const ended = (): void => {
    stopped = undefined;
  };
  const threw = (error: unknown): void => {
    stopped = loaded.concise && recorder.thrown.has(error) ? undefined : runtime.faults.of(error);
  };
  try {
    if (!followPromise(runtime.realm, Reflect.apply(loaded.probe, undefined, []), ended, threw)) ended();
  } catch (error) {
    threw(error);
  }
  const waiting = (): boolean =>
    stopped?.kind === 'unsettled' ||
    [...recorder.open].some(({ observation, kind }) => !observation.isGenerator && kind !== 'expression');
  // A history ends with its last step, as the test did that it was recorded from. An interval may be running still.
  yield* runtime.settle(() => !!written && stopped?.kind !== 'unsettled', waiting);
  for (const { observation } of [...recorder.open]) observation.abandon();
  for (const name of stopped ? [] : unusedFakes(loader, file, compiled))
    runtime.hostCache.host.warn({ kind: 'unusedFake', file, error: name });
  tape?.finish();
  if (runtime.effects.writesFiles) {
    const contents = loader.platform.environment.exportOf('memory-files', 'finalContents') as () => unknown;
    new Expressions(recorder, file).record('(written files)', contents(), undefined);
  }

  const report: CaseReport = Object.assign(log.report(), {
    departures: tape?.departures,
    stopped,
    faults: recorder.faults,
    stray: runtime.stray,
    answers: runtime.effects.stored(),
    output: loader.platform.output,
    unset: isProbe ? [...runtime.effects.unset] : [],
  });
  if (tape?.saved.trial) {
    report.used = { ...tape.used, reads: [...tape.ownPaths].sort(), skipped: skippedIn(loader).length };
    report.responses = tape.responses;
  }
  recorder.finish();
  return report;
}

/** The compiled code of the task's cases in a file, or the fault that stops them all. */
export function compiledCases({ hostCache }: RuntimeFactory, file: string): (CompiledModule | Fault)[] | Fault {
  const loaded = hostCache.load(file, true);
  if (loaded.state === 'broken') return { kind: 'broken', problem: loaded.problem };
  return JSON.parse(hostCache.host.caseModules(file));
}

/** Runs a probe, or a saved case, which is the same thing, in a runtime of its own. */
export function* reportOn(
  factory: RuntimeFactory,
  task: CaseTask,
  compiled: CompiledModule | Fault,
): Steps<CaseReport> {
  if ('kind' in compiled) return { ...NO_CASE_REPORT, stopped: compiled };
  const preload = new Preload(factory, task, compiled);
  const ready = yield* preload.obtain();
  if ('kind' in ready) return { ...NO_CASE_REPORT, stopped: ready };
  const report = yield* record(factory, ready.loader, task, compiled);
  if (ready.isUsed) report.isShared = true;
  factory.hostCache.noteReached(ready.loader.runtime.reached());
  preload.handBack(ready.loader);
  return report;
}

export function* runCase(factory: RuntimeFactory, task: CaseTask): Steps {
  if (factory.begin(PHASE.loading, 0)) yield* factory.pause();
  const all = compiledCases(factory, task.file);
  const compiled = Array.isArray(all) ? (all[0] as CompiledModule | Fault) : all;
  if (!task.spares) factory.hostCache.host.report(JSON.stringify(yield* reportOn(factory, task, compiled)));
  else if (!('kind' in compiled)) yield* new Preload(factory, task, compiled).makeSpare(task.spares);
}
