import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Filters } from '../../options.js';
import { isDoubtfulTest, isTestFile } from '../../project/test-files.js';
import { type HarvestOrder, ORDER_NAME, type Unseen } from '../../protocol/harvest.js';
import { isTypeScript } from '../../source/paths.js';
import { readText } from '../../source/text.js';
import { namesOf } from '../../values/function-path.js';
import { bytesOfRecords, guardedNow } from '../choose/guarded.js';
import { keepFew } from '../choose/keep.js';
import { coverage, type Share, sourcesIn, withoutMadeFiles } from '../coverage.js';
import type { Project } from '../project.js';
import { Secrets } from '../secrets/secrets.js';
import type { Sighted } from './assemble.js';
import { type Overview, overviewOf } from './harvest.js';
import { withHarvestFolder } from './harvest-folder.js';
import { type LeftOutFunction, Losses } from './left-out.js';
import { type CommandEnd, refuseOtherRuntimes, runCommand } from './run-command.js';
import type { Dealings } from './services/dealings.js';
import { type LeftOutRequests, leftOutRequests, reasonFor } from './services/misses.js';
import { RECORDED } from './services/script.js';
import { Services } from './services/services.js';
import { Survey } from './survey.js';
import { wayChooser } from './ways.js';

export interface RecordOptions extends Pick<Filters, 'paths' | 'name'> {
  command: string[];
  dryRun?: boolean;
  /** Whether standard output must hold nothing but jinsta's report. */
  keepsStdout: boolean;
}

export interface Recording extends CommandEnd {
  /** Distinct calls. A function that is called very often is not watched to the end. */
  seen: number;
  /** With `--dry-run`, how many would be. */
  saved: number;
  /** Saved calls that give another result on today's code. They stay as they are. */
  contradicted: number;
  /** Calls that were left out for holding a secret. */
  secret: number;
  functions: Share;
  branches: Share;
  leftOut: LeftOutFunction[];
  leftOutRequests: LeftOutRequests[];
  /** The packages that loaded, and that reach a database or a service in a way that can't be recorded. */
  unknownClients: string[];
  /** The ways in which a service was used that no case can repeat. */
  unseen: Unseen[];
  /** With `--allow-secrets`: the secret variables and files whose real values were saved. */
  realSecrets: string[];
  /** The functions on whose objects more calls were made than a history holds. */
  tooLong: string[];
  /** The files that ran without hooks. */
  unrecorded: { file: string; reason: string }[];
  /** The files that ran, and were taken for tests by a name that source has too. */
  takenForTests: string[];
  /** Why not all that the command did was written down: `full`, or an error's code. */
  cutShort?: string;
  /** What the recorder itself threw, in the command's process. */
  failure?: string;
  /** Whether any of the project's files ran in a Node that jinsta could follow. */
  hasRun: boolean;
}

function mayHoldModules({ root, sources }: Project, files: string[]): boolean {
  const hasModuleSyntax = (file: string): boolean => /^\s*(import|export)\s/m.test(readText(join(root, file)) ?? '');
  return files.some((file) => isTypeScript(file) || sources.resolver.isModuleByName(file) || hasModuleSyntax(file));
}

/** Tests are no source, unless the paths name nothing else. */
function filesToRecord(project: Project, paths: string[]): string[] {
  const all = sourcesIn(project, paths);
  const isNamed = (file: string): boolean =>
    paths.some((path) => isDoubtfulTest(file) && path.endsWith(file.split('/').at(-1) as string));
  const sources = all.filter((file) => (!isTestFile(file) || isNamed(file)) && file !== project.settings.setup);
  return sources.length > 0 || paths.length === 0 ? sources : all;
}

function selectorFor(name: string | undefined): (sighted: Sighted) => boolean {
  return ({ sites }) =>
    name === undefined || [...sites.values()].some(({ fn }) => namesOf(fn).some((each) => each.includes(name)));
}

async function chosenFrom(
  project: Project,
  overview: Overview,
  secrets: Secrets,
  losses: Losses,
  name: string | undefined,
) {
  const guarded = await guardedNow(project, RECORDED);
  const services = new Services({
    project,
    secrets,
    callerReads: overview.reads,
    room: { bytes: project.settings.recordBytes - guarded.bytes },
    selects: ({ url }) => name === undefined || url.includes(name),
    sourceFunctions: (site) => losses.inSource(site),
  });
  const survey = new Survey({
    onMisfit: (log, sighted) => services.noteMisfit(log, sighted),
    project,
    secrets,
    losses,
    guarded,
    selects: selectorFor(name),
    chooseWay: wayChooser(project, overview.callers),
    sourceFunctions: (site) => losses.inSource(site),
  });
  const candidates = await survey.candidatesIn(overview.logs);
  for (const log of overview.logs) await services.save(log, overview.dealings.get(log) as Dealings);
  for (const { take, miss } of services.misses.filter((each) => each.take.exchanges.length > 0))
    losses.noteLive(take.label, { reason: 'outside', detail: reasonFor(miss, project.settings, secrets) });
  for (const site of services.startUp) losses.forget(site);
  guarded.bytes += bytesOfRecords(services.add);
  const add = await keepFew(project, candidates, {
    name: RECORDED,
    questions: { members: [...survey.members.values()].sort(), fields: [...overview.reads] },
    guarded,
    preludesOf: (unfit) => survey.preludesOf(unfit.map(({ origin }) => origin)),
    isSafe(saved, candidate) {
      const isSecret = secrets.areInCalls(saved);
      if (isSecret) losses.noteCandidate(candidate, { reason: 'secret' });
      survey.counts.secret += Number(isSecret);
      return !isSecret;
    },
    lost: (candidate, why) => losses.noteUnkept(candidate, why),
  });
  return {
    add: [...add, ...services.add],
    seen: survey.counts.seen + services.requests,
    secret: survey.counts.secret + services.misses.filter(({ miss }) => 'is' in miss && miss.is === 'secret').length,
    contradicted: guarded.failing,
    leftOutRequests: leftOutRequests(services.misses, project.settings, secrets),
    unknownClients: [...new Set([...overview.dealings.values()].flatMap(({ clients }) => [...clients]))].sort(),
    unseen: [...new Set([...overview.dealings.values()].flatMap(({ unseen }) => [...unseen]))].sort(),
    realSecrets: [...services.realSecrets].sort(),
  };
}

/** Runs the user's command, and saves a choice of what the project's code was asked to do. */
export function record(project: Project, options: RecordOptions): Promise<Recording> {
  const { root, workingStore } = project;
  refuseOtherRuntimes(options.command);
  // A calls.jin that can't be read must stop this before the command runs, and not after.
  workingStore.load();
  const files = filesToRecord(project, options.paths ?? []);
  const order: HarvestOrder = { root, files, hooksModules: mayHoldModules(project, project.files.list()) };
  return withHarvestFolder(async (folder) => {
    // A sandbox that can't start must stop this too. While the command runs, one would only take memory.
    await project.start().run({ kind: 'alone', calls: [], files: [] });
    project.pool.close();
    project.progress?.end();
    writeFileSync(join(folder, ORDER_NAME), JSON.stringify(order));
    const end = await runCommand(options.command, folder, project.options.cwd, options.keepsStdout);

    project.progress?.start('verifying calls');
    project.sources.counts = true;
    project.start().pool.widen();
    const [secrets, losses] = [new Secrets(project), new Losses(project)];
    const overview = overviewOf(folder, secrets);
    for (const refusal of options.name === undefined ? overview.refusals : []) losses.noteRefusal(refusal);
    const { add, ...counts } = await chosenFrom(project, overview, secrets, losses, options.name);
    const before = workingStore.store.size;
    if (options.dryRun) workingStore.defer({ remove: [], add });
    else await workingStore.commit({ remove: [], add });
    const saved = workingStore.store.size - before;
    const covered = await coverage(project, withoutMadeFiles(project, files));
    return {
      ...end,
      ...counts,
      saved,
      functions: { reached: covered.reached, total: covered.total },
      branches: covered.branches,
      leftOut: losses.leftOut(covered),
      tooLong: [...losses.tooLong].sort(),
      unrecorded: [...overview.unhooked].map(([file, reason]) => ({ file, reason })),
      takenForTests: [...overview.callers].filter(isDoubtfulTest).sort(),
      cutShort: overview.cutShort,
      failure: overview.failure,
      hasRun: overview.hooked.size > 0,
    };
  });
}
