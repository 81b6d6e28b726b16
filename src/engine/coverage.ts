import { byCodeUnit } from '../collections.js';
import { JinstaError, type Problem } from '../problem.js';
import { isMadeFile } from '../project/made-files.js';
import { isTestFile } from '../project/test-files.js';
import type { ModuleInfo } from '../protocol/compiled.js';
import { armKey } from '../protocol/traits.js';

import { isWithin } from '../source/paths.js';
import { functionKey } from '../values/call.js';
import { labelOf } from '../values/function-path.js';
import { replayWithMoves } from './match/find-moves.js';
import { Selection } from './plan/selection.js';
import type { Project } from './project.js';
import { Trace } from './replay/trace.js';

export interface FileCoverage {
  file: string;
  functions: { name: string; line: number; reached: boolean }[];
  /** The lines inside functions on which a statement starts. */
  lines: { line: number; reached: boolean }[];
  /** Each way that a condition can go. The arms of one condition share its `block`. */
  branches: { line: number; block: number; arm: number; reached: boolean }[];
}

export interface Share {
  reached: number;
  total: number;
}

/** Its own `reached`, `total` and `percent` count functions. */
export interface Coverage extends Share {
  percent: number;
  lines: Share;
  branches: Share;
  files: FileCoverage[];
  /** Files whose functions couldn't be counted. */
  problems: Problem[];
}

export function shareOf(items: { reached: boolean }[]): Share {
  return { reached: items.filter(({ reached }) => reached).length, total: items.length };
}

const ARMS = { branch: [0, 1], case: [0], line: [], operand: [], comparison: [] };

function coverageOf(file: string, { functions, points = [] }: ModuleInfo, reached: Set<string>): FileCoverage {
  const ran = (point: number, arm: number): boolean => reached.has(armKey(file, point, arm));
  const lines = new Map<number, boolean>();
  for (const [i, { kind, line }] of points.entries())
    if (kind === 'line') lines.set(line, lines.get(line) || ran(i, 0));
  return {
    file,
    functions: functions
      .filter(({ named, directive }) => named && directive !== 'ignore')
      .map(({ fn, line }) => ({ name: labelOf(fn), line, reached: reached.has(functionKey({ file, fn })) })),
    lines: [...lines].sort(([a], [b]) => a - b).map(([line, reached]) => ({ line, reached })),
    branches: points.flatMap(({ kind, line }, block) =>
      ARMS[kind].map((arm) => ({ line, block, arm, reached: ran(block, arm) })),
    ),
  };
}

/** The project's files in `paths`. Throws a JinstaError for a path that holds none. */
export function sourcesIn(project: Project, paths: string[]): string[] {
  const selection = new Selection(project, { paths });
  const sources = project.files
    .list()
    .filter((file) => selection.hasFile(file))
    .sort(byCodeUnit);
  const empty = selection.paths.find((path) => !sources.some((file) => isWithin(file, path.file)));
  if (empty) throw new JinstaError(`${empty.given} holds no source file of the project.`);
  return sources;
}

/** The same without the tests, the setup file and what a tool has made, unless a path names those. */
export function countedSources(project: Project, paths: string[]): string[] {
  const named = new Selection(project, { paths }).paths.map(({ file }) => file);
  const isNamed = (file: string): boolean =>
    named.some((path) => path === file || (isWithin(file, path) && isTestFile(`${path}/index.js`)));
  const sources = sourcesIn(project, paths).filter(
    (file) => isNamed(file) || !(isTestFile(file) || file === project.settings.setup),
  );
  return withoutMadeFiles(project, sources, isNamed);
}

/** Minified and compiled files count only where there is nothing else, or where saved calls are in them. */
export function withoutMadeFiles(project: Project, files: string[], isNamed = (_: string) => false): string[] {
  const made = new Set(files.filter((file) => !isNamed(file) && isMadeFile(project.root, file)));
  const hasCalls = (): boolean =>
    project.workingStore
      .load()
      .calls()
      .some(({ file }) => made.has(file));
  const areWhatRuns = made.size > 0 && (made.size === files.length || hasCalls());
  return areWhatRuns ? files : files.filter((file) => !made.has(file));
}

/** Replays every saved call, and tells what ran in `sources`. The project's code must be compiled to count. */
export async function coverage(project: Project, sources: string[]): Promise<Coverage> {
  const trace = new Trace(true);
  await replayWithMoves(project, project.start().workingStore.load().calls(), trace, []);
  const problems: Problem[] = [];
  const files = sources
    .flatMap((file): FileCoverage[] => {
      const source = project.sources.get(file);
      if (source.state === 'broken') problems.push(source.problem);
      return source.state === 'compiled' ? [coverageOf(file, source.module.info, trace.reached)] : [];
    })
    .filter(({ functions, lines }) => functions.length + lines.length > 0);
  const { reached, total } = shareOf(files.flatMap(({ functions }) => functions));
  const [lines, branches] = [
    shareOf(files.flatMap((each) => each.lines)),
    shareOf(files.flatMap((each) => each.branches)),
  ];
  return { reached, total, percent: total === 0 ? 100 : (100 * reached) / total, lines, branches, files, problems };
}
