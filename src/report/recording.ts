import { groupBy } from '../collections.js';
import type { LeftOutFunction, Reason } from '../engine/record/left-out.js';
import type { Recording } from '../engine/record/record.js';
import { counted, some } from '../words.js';
import { clickable } from './place.js';
import type { Style } from './style.js';
import { unfollowedLines } from './unfollowed.js';

const MOST_NAMED = 8;
const MOST_PROBES = 3;

const REASONS: Record<Reason, string> = {
  secret: 'The values look like secrets, which --allow-secrets saves.',
  budget: 'There was no room. "recordBytes" in jinsta.json gives more.',
  effect: 'The code needs what the sandbox blocks, such as files, the network or a client.',
  unrepeatable: 'The sandbox gave another result, as it does for code that uses the time, chance or module state.',
  callback: "The code calls a function that it is given, and that can't be stored. A probe can pass its own.",
  unnamed: 'No name leads there from the top of the file. A probe can call what a factory returns.',
  inputs:
    "The calls can't be rebuilt: they involve requests, #private state, packages' instances, generators or large values. For a route, write a probe with $request(app, '/path').",
};

const titleOf = ({ name, file }: LeftOutFunction): string => (name === 'default' ? file : name);

function nothingSeen({ hasRun }: Recording): string {
  return hasRun
    ? "The command made no call of the project's functions that can be recorded. calls.jin is unchanged."
    : 'The command ran no function of the project. jinsta follows Node, and not Bun, Deno, a browser or a container. It skips tests, and the files that git ignores, such as build output. calls.jin is unchanged.';
}

/** What `jinsta record` says when it ends. */
export function recordingLines(root: string, recording: Recording, { cwd, verbose }: Style, dryRun: boolean): string[] {
  const { seen, saved, functions, branches, leftOut, contradicted, secret, exitCode } = recording;
  const outcome =
    seen === 0
      ? [nothingSeen(recording)]
      : [
          `saw ${counted(seen, 'distinct call')}, and ${dryRun ? 'would save' : 'saved'} ${saved} to calls.jin`,
          `saved calls ${dryRun ? 'would' : 'now'} guard ${functions.reached} of ${counted(functions.total, 'function')} and ${branches.reached} of ${branches.total} branches; \`jinsta coverage\` shows the rest`,
        ];
  const reasons = [...groupBy(leftOut, ({ reason }) => reason)].map(([reason, group]) => {
    const names = some([...new Set(group.map(titleOf))], verbose ? group.length : MOST_NAMED);
    return `left out ${counted(group.length, 'function')} (${names}). ${REASONS[reason]}`;
  });
  const probes = leftOut.filter(({ probe }) => probe).slice(0, MOST_PROBES);
  return [
    ...outcome,
    ...reasons,
    ...probes.map(
      (each) => `to guard ${titleOf(each)}, start from this probe in ${clickable(root, cwd, each)}: ${each.probe}`,
    ),
    ...recording.unrecorded.map(({ file, reason }) => `${file} ran unrecorded: ${reason}`),
    ...unfollowedLines(recording.unfollowed),
    secret > 0 && `left out ${counted(secret, 'call')} that may hold a secret; --allow-secrets saves such calls`,
    contradicted > 0 &&
      `${counted(contradicted, 'saved call')} gave another result this time. No saved result was changed: see \`jinsta check\``,
    recording.measuresCoverage &&
      "The command measured V8's coverage, which is wrong for a recorded run. Measure it without jinsta.",
    saved > 0 &&
      exitCode > 0 &&
      exitCode < 128 &&
      `The command failed with exit code ${exitCode}. What was saved is what the code does now, right or wrong.`,
    saved > 0 && !dryRun && 'Recorded inputs may hold personal data. Read calls.jin before you commit it.',
  ].filter((line) => line !== false);
}
