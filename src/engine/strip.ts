import { readFileSync, realpathSync } from 'node:fs';
import { join } from 'node:path';
import { groupBy } from '../collections.js';
import type { Filters } from '../options.js';
import type { Problem } from '../problem.js';
import type { FileProbe } from '../protocol/probes.js';
import { scanProbes } from '../source/analyse/probes.js';
import { stripProbes } from '../source/strip.js';
import { decodeExactly, encodeExactly } from '../source/text.js';
import { WriteLock, writeFailure } from '../store/write-lock.js';
import { makePass } from './pass.js';
import { Selection } from './plan/selection.js';
import type { Project } from './project.js';

export interface Stripped {
  removed: FileProbe[];
  /** The probes that stay, and the files that couldn't be searched. */
  problems: Problem[];
}

const UNSAVED = "has calls that calls.jin lacks, so it stays. `jinsta run` saves them, or shows why it can't.";

/** Code is compared without its line ends, since the file is read here with its own. */
const essence = ({ identifier, source }: Pick<FileProbe, 'identifier' | 'source'>): string =>
  identifier + source.code.replace(/[^!-~]/g, '');

async function stripFile(root: string, file: string, probes: FileProbe[]): Promise<void> {
  let lock: WriteLock | undefined;
  try {
    lock = await WriteLock.take(realpathSync(join(root, file)));
    const { text, encoding } = decodeExactly(readFileSync(join(root, file)));
    const scan = scanProbes(file, text);
    const going = scan.probes.filter((found) => probes.some((probe) => essence(probe) === essence(found)));
    lock.publish([encodeExactly({ text: stripProbes(scan, going, text), encoding })]);
  } catch (error) {
    throw writeFailure(file, error);
  } finally {
    lock?.release();
  }
}

/** Deletes probes from the source. A `$save` goes only if all of its calls are in calls.jin. */
export async function strip(project: Project, options: Filters & { dryRun?: boolean }): Promise<Stripped> {
  project.start().workingStore.load();
  const selection = new Selection(project, options);
  const plan = selection.plan(await selection.findProbes());
  const saves = plan.probes.filter(({ mode }) => mode === 'save');
  const homes = new Set(saves.map(({ file }) => file));
  const calls = plan.calls.filter(({ via }) => via && homes.has(project.workingStore.store.case(via)?.file as string));
  const { savings } = await makePass(project, { ...plan, probes: saves, calls });
  const staying = [...savings]
    .filter(
      ([judged, saving]) =>
        saving.unsaved +
          saving.problems.length +
          judged.problems.length +
          judged.faulted.length +
          judged.contradicts.size >
        0,
    )
    .map(([{ probe }]) => probe);
  const removed = plan.probes.filter((probe) => !staying.includes(probe));
  if (!options.dryRun)
    for (const [file, probes] of groupBy(removed, (probe) => probe.file)) await stripFile(project.root, file, probes);
  return {
    removed,
    problems: [
      ...plan.problems,
      ...staying.map(({ file, line, identifier }) => ({ file, line, message: `${identifier} ${UNSAVED}` })),
    ],
  };
}
