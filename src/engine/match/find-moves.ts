import { posix } from 'node:path';
import { groupBy } from '../../collections.js';
import { withoutExtension } from '../../source/paths.js';
import { applyEdit } from '../../store/edit.js';
import type { SavedCall } from '../../store/records.js';
import type { Store } from '../../store/store.js';
import { type FunctionRef, functionKey } from '../../values/call.js';
import { counted } from '../../words.js';
import type { Finding } from '../judge/verdict.js';
import type { Project } from '../project.js';
import { replay } from '../replay/replay.js';
import type { Judged } from '../replay/run-case.js';
import type { Trace } from '../replay/trace.js';
import { followImports } from './follow-imports.js';
import { type Move, moveRecords } from './move-records.js';

const MOST_CANDIDATES = 4;

const stem = (file: string): string => posix.basename(withoutExtension(file));

/** A function that has saved calls of its own was there all along, and so is no candidate. */
function candidatesFor(project: Project, store: Store, { file, fn }: FunctionRef): string[] {
  const files = project.index.find(fn, (info) => info.fn === fn).map((found) => found.file);
  const free = files.filter((each) => each !== file && !store.group(each).calls.some((call) => call.fn === fn));
  return free.length > MOST_CANDIDATES
    ? free.filter((each) => stem(each) === stem(file)).slice(0, MOST_CANDIDATES)
    : free;
}

/** The calls of `store` that stand for the given ones. */
function callsIn(store: Store, calls: SavedCall[]): SavedCall[] {
  const lines = new Set(calls.map(({ line }) => line));
  return [...new Set(calls.map(({ file }) => file))]
    .flatMap((file) => store.group(file).calls)
    .filter(({ line }) => lines.has(line));
}

/** The moves under which at least one of the function's calls gives its saved result. */
async function fitting(project: Project, store: Store, moves: Move[]): Promise<Move[]> {
  const { edit, renamed } = moveRecords(store, moves, project.sources);
  const moved = applyEdit(store, edit);
  const { verdicts } = await replay(project, moved, callsIn(moved, [...renamed.values()]));
  const same = new Set(
    verdicts.filter(({ status }) => status === 'same' || status === 'inside').map(({ saved }) => saved?.line),
  );
  const proven = new Set([...renamed].filter(([, now]) => same.has(now.line)).map(([before]) => functionKey(before)));
  return moves.filter((move) => proven.has(functionKey(move)));
}

async function findMoves(project: Project, store: Store, gone: FunctionRef[]): Promise<Move[]> {
  const options = gone.map((ref) =>
    candidatesFor(project, store, ref).map((to) => ({ file: ref.file, fn: ref.fn, to })),
  );
  const fits: Move[] = [];
  for (let round = 0; options.some((each) => each.length > round); round++) {
    const tried = options.flatMap((each) => each[round] ?? each[0] ?? []);
    for (const move of await fitting(project, store, tried)) if (!fits.includes(move)) fits.push(move);
  }
  const proven = [...groupBy(fits, functionKey).values()].flatMap((moves) => (moves.length === 1 ? moves : []));
  // A file that moved whole takes along the functions that also changed on the way.
  const withItsFile = options.flatMap((moves) => {
    if (
      moves.some((move) => proven.includes(move)) ||
      !moves[0] ||
      project.sources.get(moves[0].file).state !== 'absent'
    )
      return [];
    const likely = moves.filter(
      ({ file, to }) => stem(file) === stem(to) || proven.some((move) => move.file === file && move.to === to),
    );
    const direct = store.group(moves[0].file).calls.some(({ fn, kind }) => fn === moves[0]?.fn && kind === 'direct');
    const chosen = likely.length === 0 && direct ? moves : likely;
    return chosen.length === 1 ? chosen : [];
  });
  return [...proven, ...withItsFile];
}

/** Replays saved calls. Those whose function is gone follow it to where it is now, and cases follow what they import. */
export async function replayWithMoves(
  project: Project,
  given: SavedCall[],
  trace: Trace,
  notes: string[],
): Promise<Judged<Finding>> {
  const { workingStore } = project;
  let calls = given;
  const replayAfter = ({ edit, renamed }: ReturnType<typeof moveRecords>, what: string): Promise<Judged<Finding>> => {
    workingStore.defer(edit);
    notes.push(`${what}. The saved calls follow, and \`jinsta accept\` or the next write stores the new place.`);
    calls = callsIn(
      workingStore.store,
      calls.map((call) => renamed.get(call) ?? call),
    );
    return replay(project, workingStore.store, calls, trace);
  };

  let judged = await replay(project, workingStore.store, calls, trace);
  const gone = new Map(
    judged.verdicts.filter((verdict) => verdict.gone).map((verdict) => [functionKey(verdict), verdict]),
  );
  const moves = gone.size > 0 ? await findMoves(project, workingStore.store, [...gone.values()]) : [];
  if (moves.length > 0) {
    const routes = groupBy(moves, ({ file, to }) => `${file} to ${to}`);
    const route = routes.size === 1 ? `from ${[...routes.keys()][0]}` : 'between files';
    judged = await replayAfter(
      moveRecords(workingStore.store, moves, project.sources),
      `${counted(moves.length, 'function')} moved ${route}`,
    );
  }
  const followed = await followImports(project, judged.verdicts);
  if (followed.renamed.size > 0) judged = await replayAfter(followed, 'A file that a case imports has moved');
  return judged;
}
