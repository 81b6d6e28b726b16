import { traitsOfKey } from '../../protocol/traits.js';
import type { Saved } from '../../store/records.js';
import { functionKey } from '../../values/call.js';
import { fails } from '../judge/verdict.js';
import { replayWithMoves } from '../match/find-moves.js';
import type { Project } from '../project.js';
import { Trace } from '../replay/trace.js';
import type { Guarded } from './choose.js';

/** The room that records take in calls.jin, with their line ends. */
export const bytesOfRecords = (records: Saved[]): number => records.reduce((sum, { line }) => sum + line.length + 1, 0);

/**
 * Replays the saved calls to learn which code they run, so `sources.counts` must be set. `name` is the case name that
 * new calls would be saved under.
 */
export async function guardedNow(project: Project, name: string): Promise<Guarded & { failing: number }> {
  const trace = new Trace(true);
  const { verdicts } = await replayWithMoves(project, project.workingStore.load().calls(), trace, []);
  const { store } = project.workingStore;
  const own = store.calls().filter((call) => store.caseNames(call).includes(name));
  const cases = [...new Set(own.flatMap(({ via }) => (via && store.case(via)) || []))];
  return {
    traits: new Set([...trace.reached].flatMap(traitsOfKey)),
    functions: new Set(own.map(functionKey)),
    bytes: bytesOfRecords([...own, ...cases]),
    failing: verdicts.filter(fails).length,
  };
}
