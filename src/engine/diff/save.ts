// Stores the inputs on which the sides differ, with the new side's results.

import type { Saved } from '../../store/records.js';
import { candidateOf, textOf } from '../choose/candidate.js';
import { NOTHING_GUARDED } from '../choose/choose.js';
import { keepFew } from '../choose/keep.js';
import { NO_QUESTIONS, play, subjectOf } from '../choose/play.js';
import type { Project } from '../project.js';
import { Secrets } from '../secrets/secrets.js';
import type { Difference } from './trials.js';
import { retoldOf } from './verdicts.js';

/** The name of the case that they are saved under, so that `--name` can select them. */
const CASE_NAME = 'diff';

async function recordsOf(project: Project, difference: Difference, secrets: Secrets): Promise<Saved[]> {
  const history = retoldOf(difference);
  const text = difference.sights.new.stopped ? undefined : textOf(history);
  const [played] = text ? await play(project, [{ ...subjectOf(history), task: 'survey', history }]) : [];
  if (!text || !played) return [];
  return keepFew(project, [candidateOf(history, played.steps, text, true, undefined)], {
    name: CASE_NAME,
    questions: NO_QUESTIONS,
    guarded: NOTHING_GUARDED,
    preludesOf: () => [],
    isSafe: (saved) => !secrets.areInCalls(saved),
    lost: () => {},
  });
}

/** Tells how many calls are new in calls.jin, and which differences could not be saved. A saved result is never replaced. */
export async function saveDifferences(
  project: Project,
  differences: Difference[],
): Promise<{ saved: number; unsaved: Difference[] }> {
  const { workingStore } = project;
  const secrets = new Secrets(project);
  const records = await Promise.all(differences.map((difference) => recordsOf(project, difference, secrets)));
  const before = workingStore.load().size;
  await workingStore.commit({ remove: [], add: records.flat() });
  return { saved: workingStore.store.size - before, unsaved: differences.filter((_, i) => records[i]?.length === 0) };
}
