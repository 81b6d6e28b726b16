import { groupBy } from '../collections.js';
import { MOST_BYTES, MOST_STEPS } from '../engine/choose/shorten.js';
import type { Reason } from '../engine/record/left-out.js';
import type { Recording } from '../engine/record/record.js';
import { MOST_LOGGED_STEPS } from '../protocol/harvest.js';
import type { LeftOut } from '../results.js';
import { counted, some } from '../words.js';
import { clickable } from './place.js';
import type { Style } from './style.js';
import { unfollowedLines } from './unfollowed.js';

const MOST_NAMED = 8;
const MOST_PROBES = 3;
const MOST_REASONS = 8;

export const REASONS: Record<Reason, (detail: string) => string> = {
  silent: () => 'No call of it gives or changes anything that shows, so none would catch a fault.',
  secret: () => 'The values look like secrets, which --allow-secrets saves.',
  budget: () => 'There was no room. "recordBytes" in jinsta.json gives more.',
  long: () => `Its calls came after more steps on their objects than a case holds, which is ${MOST_STEPS}.`,
  outside: (detail) => `It was tried with what the outside world had answered, but ${detail}.`,
  effect: (detail) => `Replay stopped, since ${detail}.`,
  threw: (detail) => `In the sandbox it threw ${detail}. It may need what the test runner or a mock set up.`,
  unrepeatable: () => 'The sandbox gave another result than the command got, though the inputs were the same.',
  callback: () => "It is handed a function whose answers jinsta couldn't see: a package's, a bound one, or a proxy.",
  unnamed: () => 'The caller got hold of it in a way that jinsta could not follow.',
  origin: (detail) => `It works on an object${detail && ` (${detail})`} whose making jinsta didn't see.`,
  inputs: (detail) =>
    /^(IncomingMessage|ServerResponse)$/.test(detail)
      ? "It takes a request, and none that reached it was saved. Guard its route with a probe that calls $request(app, '/path')."
      : `It takes what a case can't make${detail && `: ${detail}`}.`,
};

const titleOf = ({ name, file }: LeftOut): string => (name === 'default' ? file : name);

export function leftOutLines(leftOut: LeftOut[], why: typeof REASONS, verbose: boolean): string[] {
  const lines = [...groupBy(leftOut, ({ reason, detail = '' }) => why[reason as Reason](detail))].map(
    ([reason, group]) => {
      const names = some([...new Set(group.map(titleOf))], verbose ? group.length : MOST_NAMED);
      return `left out ${counted(group.length, 'function')} (${names}). ${reason}`;
    },
  );
  if (verbose || lines.length <= MOST_REASONS) return lines;
  const more = `left out more for ${counted(lines.length - MOST_REASONS, 'other reason')} (--verbose lists them)`;
  return [...lines.slice(0, MOST_REASONS), more];
}

function nothingSeen({ hasRun }: Recording): string {
  return hasRun
    ? "The command made no call of the project's functions that can be recorded. calls.jin is unchanged."
    : 'The command ran no function of the project. jinsta follows Node, and not Bun, Deno, a browser or a container. It skips tests, and build output that has no source map. calls.jin is unchanged.';
}

/** What `jinsta record` says when it ends. */
const UNSEEN: Record<Recording['unseen'][number], string> = {
  http2: 'The requests to an HTTP/2 server were not recorded. To record them, start it as an HTTP/1 server meanwhile.',
  upgrade: 'What passed over a WebSocket was not recorded, so its handlers are not guarded. Call them from a probe.',
  events: 'A stream of server-sent events is recorded only if the server ends it.',
  subscription:
    "The messages of a database's subscription were not recorded, so their handlers are not guarded. Call them from a probe.",
  manyRequests: 'Only the first 5,000 requests of a process were recorded.',
};

export function recordingLines(root: string, recording: Recording, { cwd, verbose }: Style, dryRun: boolean): string[] {
  const { seen, saved, functions, branches, leftOut, contradicted, secret, exitCode } = recording;
  const { tooLong, takenForTests, cutShort, failure } = recording;
  const outcome =
    seen === 0
      ? [nothingSeen(recording)]
      : [
          `saw ${counted(seen, 'distinct call')}, and ${dryRun ? 'would save' : 'saved'} ${saved} to calls.jin`,
          `saved calls ${dryRun ? 'would' : 'now'} guard ${functions.reached} of ${counted(functions.total, 'function')} and ${branches.reached} of ${branches.total} branches; \`jinsta coverage\` shows the rest`,
        ];
  const probes = leftOut.filter(({ probe }) => probe).slice(0, MOST_PROBES);
  return [
    ...outcome,
    ...recording.leftOutRequests.map(
      ({ count, requests, reason }) =>
        `left out ${counted(count, 'request')} (${some(requests, verbose ? count : MOST_NAMED)}), since ${reason}`,
    ),
    ...recording.unknownClients.map(
      (name) =>
        `jinsta can't record what ${name} is asked. To guard code that uses it, stand in for it in a probe or the setup file: $fake.module('${name}', () => ({ /* what the code uses */ }))`,
    ),
    ...recording.unseen.map((kind) => UNSEEN[kind]),
    recording.realSecrets.length > 0 &&
      `saved the real value of ${some(recording.realSecrets)}, on which results depend. Unless that is a made-up one, record again with one that is`,
    ...leftOutLines(leftOut, REASONS, verbose),
    ...probes.map(
      (each) =>
        `to guard ${titleOf(each)}, start from this probe in ${clickable(root, cwd, { file: each.probeFile as string, line: null })}: ${each.probe}`,
    ),
    tooLong.length > 0 &&
      `left out some calls of ${some(tooLong)}: an object is followed for its first ${MOST_LOGGED_STEPS} steps, and a case holds ${MOST_STEPS} steps and ${MOST_BYTES.case / 1024} KiB`,
    takenForTests.length > 0 &&
      `took ${some(takenForTests)} for tests, by their names. To record such a file, name it before the two dashes`,
    !!cutShort &&
      (cutShort === 'full'
        ? 'The recording was cut short at 256 MiB, so later calls were not seen. Record less at a time.'
        : `The recording was cut short, since the temporary folder could not be written to (${cutShort}). Make room there, or set TMPDIR, and record again.`),
    !!failure && `Some calls were lost to an error in jinsta (${failure}). Please report it.`,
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
