import { join } from 'node:path';
import type { Filters } from '../../options.js';
import { isTestFile } from '../../project/test-files.js';
import { isTypeScript } from '../../source/paths.js';
import { readText } from '../../source/text.js';
import { SavedCall } from '../../store/records.js';
import { keyOf } from '../../values/call.js';
import { sameResult } from '../../values/compare-calls.js';
import { namesOf } from '../../values/function-path.js';
import { choose } from '../choose/choose.js';
import { failingAlone, type Lost, type Surveyed, survey } from '../choose/survey.js';
import { coverage, type Share, sourcesIn } from '../coverage.js';
import type { Project } from '../project.js';
import { type Candidate, candidatesOf, sourceFunctions } from './candidates.js';
import { withHarvest } from './harvest.js';
import { type LeftOutFunction, Losses, reasonFor } from './left-out.js';
import { type CommandEnd, refuseOtherRuntimes, runCommand } from './run-command.js';
import { secretTest } from './secrets.js';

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
  /** Saved calls for whose inputs the command got another result. They stay as they are. */
  contradicted: number;
  /** Calls that were left out for holding a secret. */
  secret: number;
  functions: Share;
  branches: Share;
  leftOut: LeftOutFunction[];
  /** The files that ran without hooks. */
  unrecorded: { file: string; reason: string }[];
  /** Whether any of the project's files ran in a Node that jinsta could follow. */
  hasRun: boolean;
}

/** How often calls are chosen anew, after some of the chosen have failed their trial. */
const MOST_ROUNDS = 4;

function mayHoldModules({ root, sources }: Project, files: string[]): boolean {
  const hasModuleSyntax = (file: string): boolean => /^\s*(import|export)\s/m.test(readText(join(root, file)) ?? '');
  return files.some((file) => isTypeScript(file) || sources.resolver.isModuleByName(file) || hasModuleSyntax(file));
}

function named(candidates: Candidate[], name: string | undefined): Candidate[] {
  if (name === undefined) return candidates;
  const exact = candidates.filter((each) => namesOf(each.info.fn).includes(name));
  return exact.length > 0 ? exact : candidates.filter(({ info }) => info.fn.includes(name));
}

/** The calls to add: they repeat in the sandbox, each by itself, and catch what the saved ones don't. */
async function verifiedChoice(
  project: Project,
  candidates: Candidate[],
  saved: SavedCall[],
  losses: Losses,
): Promise<SavedCall[]> {
  const lost: Lost = (record, outcome) => losses.note(record, reasonFor(outcome));
  const savedKeys = new Set(saved.map(({ key }) => key));
  const fresh = candidates.filter(({ record }) => !savedKeys.has(keyOf(record)));
  const surveyed = await survey(
    project,
    [...saved.map(({ record }) => record), ...fresh.map(({ record }) => record)],
    lost,
  );
  const [old, pool] = [true, false].map((isSaved) =>
    surveyed.filter(({ record }) => savedKeys.has(keyOf(record)) === isSaved),
  ) as [Surveyed[], Surveyed[]];
  const [tried, failed] = [new Set<Surveyed>(), new Set<Surveyed>()];
  for (let round = 1; ; round++) {
    const { chosen, alone } = choose(
      old,
      pool.filter((call) => !failed.has(call)),
      project.settings.recordBytes,
    );
    const untried = [...chosen].filter((call) => !tried.has(call));
    const failures = await failingAlone(project, untried, lost);
    for (const call of untried) tried.add(call);
    for (const call of failures) failed.add(call);
    if (failures.length > 0 && round < MOST_ROUNDS) continue;
    for (const call of pool) if (!tried.has(call)) losses.note(call.record, 'budget');
    const paramsOf = ({ file, fn }: SavedCall): string[] | undefined =>
      project.sources.info(file)?.functions.find((info) => info.fn === fn)?.params;
    return [...chosen]
      .filter((each) => !failed.has(each))
      .map((each) => (alone.has(each) ? SavedCall.from({ ...each.record, params: paramsOf(each.call) }) : each.call));
  }
}

/** Runs the user's command, and saves a choice of the calls that the project's functions got. */
export async function record(project: Project, options: RecordOptions): Promise<Recording> {
  const { root, workingStore } = project;
  const { paths = [], command } = options;
  refuseOtherRuntimes(command);
  // A calls.jin that can't be read must stop this before the command runs, and not after.
  workingStore.load();
  const all = sourcesIn(project, paths);
  const sources = all.filter((file) => !isTestFile(file) && file !== project.settings.setup);
  const files = sources.length > 0 || paths.length === 0 ? sources : all;
  project.progress?.end();
  const [end, harvest] = await withHarvest({ root, files, hooksModules: mayHoldModules(project, files) }, (folder) =>
    runCommand(command, folder, project.options.cwd, options.keepsStdout),
  );

  project.progress?.start('verifying calls');
  project.sources.counts = true;
  project.start().pool.widen();
  const losses = new Losses();
  for (const each of options.name === undefined ? harvest.unusable : [])
    for (const { fn } of sourceFunctions(project, each)) losses.note({ ...each, fn }, 'inputs');
  const candidates = named(candidatesOf(project, harvest.calls), options.name);
  const secret = new Set(candidates.filter(secretTest(project, candidates)));
  for (const { record } of secret) losses.note(record, 'secret');
  const seenIn = new Set(candidates.map(({ record }) => record.file));
  const saved = workingStore
    .load()
    .calls()
    .filter(({ via, file }) => !via && seenIn.has(file));
  const add = await verifiedChoice(
    project,
    candidates.filter((each) => !secret.has(each)),
    saved,
    losses,
  );

  const results = new Map(candidates.map(({ record }) => [keyOf(record), record]));
  const isContradicted = ({ key, record }: SavedCall): boolean => {
    const seen = results.get(key);
    return (
      !!seen &&
      !sameResult(
        { ...record, result: { ...record.result, prints: undefined, state: undefined } },
        seen,
        project.settings,
      )
    );
  };
  if (options.dryRun) workingStore.defer({ remove: [], add });
  else await workingStore.commit({ remove: [], add });
  const covered = await coverage(project, files);
  return {
    ...end,
    seen: candidates.length,
    saved: add.length,
    contradicted: saved.filter(isContradicted).length,
    secret: secret.size,
    functions: { reached: covered.reached, total: covered.total },
    branches: covered.branches,
    leftOut: losses.leftOut(project, covered),
    unrecorded: [...harvest.unhooked].map(([file, reason]) => ({ file, reason })),
    hasRun: harvest.hooked.size > 0,
  };
}
