import type { CompiledModule } from '../source/compiled.js';
import { Journal } from './journal.js';
import { type CaseReport, type CaseTask, type Fault, NO_CASE_REPORT, PHASE } from './protocol.js';
import type { Stage } from './stage.js';
import type { Steps, World } from './world.js';

/** Loads the case's file, and the case inside it. */
function* loadProbe(world: World, file: string): Steps<{ probe: () => unknown; concise: boolean } | Fault> {
  const host = world.loader.open(file, true);
  const hostFault = yield* world.loaded(host);
  if (hostFault) return hostFault;
  const compiled: CompiledModule | Fault = JSON.parse(world.catalog.host.caseModule());
  if ('kind' in compiled) return compiled;
  world.caseLines = compiled.info.lines;
  const module = world.loader.openCase(host, compiled);
  const fault = yield* world.loaded(module);
  return (
    fault ?? { probe: module.read('default', false) as () => unknown, concise: !!compiled.info.functions[0]?.concise }
  );
}

function* record(stage: Stage, world: World, task: CaseTask): Steps<CaseReport> {
  const loaded = yield* loadProbe(world, task.file);
  if ('kind' in loaded) return { ...NO_CASE_REPORT, stopped: loaded };
  if (stage.begin(PHASE.fresh, 0)) yield* stage.pause();
  const { recorder } = world;
  const journal = new Journal(stage.settings);
  world.begin({ kind: 'case', file: task.file, journal, task });

  let stopped: Fault | undefined = { kind: 'unsettled', loading: false };
  const ended = (): void => {
    stopped = undefined;
  };
  const threw = (error: unknown): void => {
    stopped = loaded.concise && recorder.thrown.has(error) ? undefined : world.faults.of(error);
  };
  try {
    if (!world.follow(Reflect.apply(loaded.probe, undefined, []), ended, threw)) ended();
  } catch (error) {
    threw(error);
  }
  const waiting = (): boolean =>
    stopped?.kind === 'unsettled' || [...recorder.open].some(({ observation }) => !observation.isGenerator);
  yield* world.settle(() => false, waiting);
  for (const { observation } of [...recorder.open]) observation.abandon();

  return {
    ...journal.report(),
    ...(stopped && { stopped }),
    faulted: journal.faulted,
    faults: recorder.faults,
    stray: world.stray,
    callbacks: journal.callbacks,
    answers: world.effects.stored(),
    output: world.platform.output,
  };
}

/** Runs a probe, or a saved case, which is the same thing, in a world of its own. */
export function* runCase(stage: Stage, task: CaseTask): Steps {
  if (stage.begin(PHASE.loading, 0)) yield* stage.pause();
  const world = yield* stage.caseWorld(task);
  const report = yield* record(stage, world, task);
  stage.catalog.host.report(JSON.stringify(report));
  stage.catalog.host.reached([...world.recorder.reached]);
}
