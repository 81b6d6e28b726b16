import { byCodeUnit } from '../collections.js';
import { JinstaError, type Problem } from '../problem.js';
import { isWithin } from '../source/paths.js';
import { functionKey, labelOf } from '../values/call.js';
import { replayWithMoves } from './judge/find-moves.js';
import { Trace } from './judge/replay.js';
import { Selection } from './plan/selection.js';
import type { Project } from './project.js';

export interface FileCoverage {
  file: string;
  functions: { name: string; line: number; reached: boolean }[];
}

export interface Coverage {
  reached: number;
  total: number;
  percent: number;
  files: FileCoverage[];
  /** Files whose functions couldn't be counted. */
  problems: Problem[];
}

/** Replays every saved call, and tells which named functions ran. `paths` narrow what is counted, not what is replayed. */
export async function coverage(project: Project, paths: string[]): Promise<Coverage> {
  const selection = new Selection(project, { paths });
  const sources = project.files
    .list()
    .filter((file) => selection.hasFile(file))
    .sort(byCodeUnit);
  const empty = selection.paths.find((path) => !sources.some((file) => isWithin(file, path.file)));
  if (empty) throw new JinstaError(`${empty.given} holds no source file of the project.`);
  const trace = new Trace(true);
  await replayWithMoves(project, project.start().workingStore.load().calls(), trace, []);
  const problems: Problem[] = [];
  const files = sources.flatMap((file): FileCoverage[] => {
    const source = project.sources.get(file);
    if (source.state === 'broken') problems.push(source.problem);
    const counted =
      project.sources.info(file)?.functions.filter(({ named, directive }) => named && directive !== 'ignore') ?? [];
    const functions = counted.map(({ fn, line }) => ({
      name: labelOf(fn),
      line,
      reached: trace.reached.has(functionKey({ file, fn })),
    }));
    return functions.length > 0 ? [{ file, functions }] : [];
  });
  const all = files.flatMap(({ functions }) => functions);
  const reached = all.filter((each) => each.reached).length;
  return {
    reached,
    total: all.length,
    percent: all.length === 0 ? 100 : (100 * reached) / all.length,
    files,
    problems,
  };
}
