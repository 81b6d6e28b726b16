import { failsRun, type Run } from '../engine/judge/verdict.js';
import { commitPass, emptyRun, makePass, type Pass } from '../engine/pass.js';
import { isConfiguration } from '../engine/plan/changed.js';
import { type Plan, Selection } from '../engine/plan/selection.js';
import type { Project } from '../engine/project.js';
import { decide, storeDecisions } from '../engine/save/decisions.js';
import { Renames } from '../engine/save/renames.js';
import type { Filters } from '../options.js';
import { Cancelled } from '../pool/pool.js';
import { JinstaError } from '../problem.js';
import { firstSteps } from '../project/find-probes.js';
import { SETTINGS_NAME } from '../project/read-settings.js';
import { joinNeeds } from '../protocol/jobs.js';
import { isSourceFile } from '../source/paths.js';
import { STORE_NAME } from '../store/records.js';
import { pathOf } from '../values/function-path.js';
import { Dependents } from './dependents.js';
import { Failing } from './failing.js';
import { isIgnoreFile } from './file-events.js';

/** Changes that no run has answered yet. */
export interface Batch {
  files: Set<string>;
  /** Files to run again though they haven't changed. */
  again: Set<string>;
  /** Whether any came or went. */
  layout: boolean;
  /** Whether to run everything, whatever changed. */
  all: boolean;
}

/** What the watcher remembers from run to run, and how it answers a batch of changes. */
export class Session {
  private readonly dependents: Dependents;
  /** The files whose last run showed a regression. */
  readonly regressed = new Set<string>();
  readonly failing = new Failing();
  private readonly renames = new Renames();
  private readonly selection: Selection;
  /** Set after a run that couldn't be made, since what it would have covered is unknown. */
  private behind = false;

  constructor(
    private readonly project: Project,
    filters: Filters,
  ) {
    this.dependents = new Dependents(project.root);
    this.selection = new Selection(project, filters);
  }

  get isBehind(): boolean {
    return this.behind;
  }

  /** Gives nothing for changes that touch no call and no probe. Throws `Cancelled` once `isStale` says so. */
  async answer(batch: Batch, isStale: () => boolean): Promise<{ run: Run; loaded: string[] } | undefined> {
    const trigger = [...batch.files].sort();
    this.project.progress?.start();
    try {
      const homes = this.prepare(batch);
      const pass = await this.runAndSave(homes, isStale);
      const isEmpty = !homes && pass.run.files.length + pass.run.notes.length + pass.run.problems.length === 0;
      if (isEmpty && trigger.length === 0) pass.run.notes.push(...firstSteps(this.project.files));
      const silent = homes && pass.run.files.length + pass.run.notes.length === 0;
      return silent
        ? undefined
        : { run: { ...pass.run, trigger }, loaded: [...pass.trace.needs.values()].flatMap(({ files }) => files) };
    } catch (error) {
      if (!(error instanceof JinstaError)) throw error;
      this.behind = true;
      const problem = { ...(error.place ?? { file: STORE_NAME, line: null }), message: error.message };
      return { run: { ...emptyRun(this.project), trigger, problems: [{ block: 'replay', problem }] }, loaded: [] };
    } finally {
      this.project.progress?.end();
    }
  }

  /** Replays the files that last showed a regression, so that what is accepted is what the code gives now. */
  async regressions(): Promise<Run> {
    this.project.workingStore.load();
    const { calls } = this.selection.planFor(this.callsOf(this.regressed));
    return (await makePass(this.project, { calls, probes: [], problems: [], hints: [], isPart: true })).run;
  }

  /** Takes up the changes, and gives the files to run: `undefined` for all. */
  private prepare({ files, again, layout, all }: Batch): Set<string> | undefined {
    const { project, behind } = this;
    const changed = [...files];
    if (behind || changed.some((file) => file === SETTINGS_NAME || isIgnoreFile(file))) project.reconfigure();
    const everything =
      all ||
      behind ||
      !project.workingStore.file.isUnchanged() ||
      changed.some((file) => isConfiguration(file) || isIgnoreFile(file));
    // A file that is no source may be a configuration of any name.
    project.refresh(layout || everything || !changed.every(isSourceFile));
    project.workingStore.load();
    this.behind = everything;
    return everything ? undefined : new Set([...again, ...this.dependents.affectedBy(changed, layout)]);
  }

  private callsOf(homes: Set<string> | undefined): Plan['calls'] {
    const { store } = this.project.workingStore;
    if (!homes) return store.calls();
    return [...homes].flatMap((home) => {
      const { calls, cases } = store.group(home);
      return [...calls.filter(({ via }) => !via || !store.case(via)), ...cases.flatMap(({ id }) => store.callsVia(id))];
    });
  }

  private async runAndSave(homes: Set<string> | undefined, isStale: () => boolean): Promise<Pass> {
    const { project } = this;
    const searched = homes ? [...homes].filter((file) => project.files.has(file, true)) : project.files.list(true);
    const found = await this.selection.findProbes(searched);
    const freshPass = async (): Promise<Pass> => {
      if (isStale()) throw new Cancelled();
      const pass = await makePass(project, this.selection.planFor(this.callsOf(homes), found));
      if (isStale()) throw new Cancelled();
      return pass;
    };
    let pass = await freshPass();
    const { done, refused } = await storeDecisions(project, decide('rename', this.renames.overwritable(pass.probes)));
    if (done.length > 0) pass = await freshPass();
    pass.run.saved += done.length;
    pass.run.problems.push(...refused);
    let foreign = false;
    try {
      foreign = await commitPass(project, pass);
    } catch (error) {
      if (!(error instanceof JinstaError)) throw error;
      pass.run.problems.push({ block: 'probe', problem: { file: STORE_NAME, line: null, message: error.message } });
    }
    // A file that doesn't parse for a moment, in the middle of a rename, has shown the user nothing new.
    this.renames.remember(
      searched.filter((file) => !found.problems.some((problem) => problem.file === file)),
      pass.probes,
    );
    this.learn(homes, pass);
    this.behind = foreign;
    return pass;
  }

  private learn(homes: Set<string> | undefined, { run, trace, savings }: Pass): void {
    const { store } = this.project.workingStore;
    if (!homes) this.regressed.clear();
    for (const home of homes ?? []) this.regressed.delete(home);
    this.failing.forget(homes);
    for (const verdict of run.verdicts) {
      if (verdict.status === 'same') continue;
      const home = verdict.match?.case.file ?? (verdict.saved ? store.homeOf(verdict.saved) : verdict.file);
      if (['regressed', 'missing', 'inside'].includes(verdict.status)) this.regressed.add(home);
      if (verdict.block === 'replay' && failsRun(verdict, run)) this.failing.add(home, verdict.file);
      // The function may turn up in another file.
      if (verdict.gone) trace.needs.get(home)?.names.push(...pathOf(verdict.fn).labelSteps.slice(0, 1));
    }
    // Code that stopped early has not shown all that it loads, so then what was known before still counts.
    const whole = run.problems.length === 0 && !run.verdicts.some(({ status }) => status === 'problem');
    for (const home of new Set([...(homes ?? []), ...trace.needs.keys()])) {
      const needs = trace.needs.get(home);
      this.dependents.set(home, needs && !whole ? joinNeeds(this.dependents.get(home), needs) : needs);
    }
    // A call that was just saved depends on no more than the probe that made it.
    for (const [{ probe }, { edit, count }] of savings) {
      const needs = trace.needs.get(probe.file);
      const files = new Set(edit.add.map(({ file }) => file));
      if (needs && count > 0)
        for (const file of files) this.dependents.set(file, joinNeeds(this.dependents.get(file), needs));
    }
  }
}
