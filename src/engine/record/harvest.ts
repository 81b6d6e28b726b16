// Reads what the command's processes wrote down, a line at a time, since it may be far more than is kept.

import { closeSync, openSync, readdirSync, readSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { byCodeUnit } from '../../collections.js';
import { CUT_SHORT_ENDING, type HarvestLine, LOG_ENDING, type Refusal } from '../../protocol/harvest.js';
import type { FunctionRef } from '../../values/call.js';
import type { Value } from '../../values/value.js';
import type { Secrets } from '../secrets/secrets.js';
import { Dealings } from './services/dealings.js';

const CHUNK_BYTES = 1024 * 1024;

export type LoggedSite = FunctionRef & { params: string[] };

/** What the whole harvest says, besides its steps. */
export interface Overview {
  /** The paths of the threads' logs, in an order that doesn't depend on the ids of their processes. */
  logs: string[];
  /** By log, what its thread had to do with the outside world. */
  dealings: Map<string, Dealings>;
  hooked: Set<string>;
  /** The files that ran without hooks, each with the reason. */
  unhooked: Map<string, string>;
  /** The callers' files that ran, and the properties that their code reads. */
  callers: Set<string>;
  reads: Set<string>;
  refusals: (FunctionRef & Refusal)[];
  /** Why not all was written down: `full`, or an error's code. */
  cutShort: string | undefined;
  /** What the recorder itself threw. */
  failure: string | undefined;
}

/** A process that was killed may have left half a line at the end, which is passed over. */
export function* linesOf(log: string): Generator<HarvestLine> {
  const descriptor = openSync(log, 'r');
  try {
    const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
    let rest = Buffer.alloc(0);
    for (let size = readSync(descriptor, chunk); size > 0; size = readSync(descriptor, chunk)) {
      const bytes = Buffer.concat([rest, chunk.subarray(0, size)]);
      const end = bytes.lastIndexOf(10) + 1;
      rest = bytes.subarray(end);
      for (const text of bytes.toString('utf8', 0, end).split('\n')) if (text) yield JSON.parse(text);
    }
  } finally {
    closeSync(descriptor);
  }
}

function teach(secrets: Secrets, line: HarvestLine, sites: Map<number, LoggedSite>): void {
  const learnArguments = (args: Value[], site: number | undefined): void => {
    for (const [i, arg] of args.entries()) secrets.learn(arg, sites.get(site ?? -1)?.params[i]);
  };
  if ('named' in line) secrets.learn(line.value, line.named);
  else if ('globals' in line) secrets.learn(line.globals);
  else if ('turn' in line) secrets.learn([line.turn.args, 'value' in line.turn.answer ? line.turn.answer.value : null]);
  else if ('inner' in line || 'step' in line) {
    const { args, seen } = 'step' in line ? line.step : line;
    learnArguments(args, 'step' in line ? line.step.site : line.inner);
    if (seen) secrets.learn(seen.value);
    const key = 'step' in line && line.step.op === 'set' && line.step.target?.path.at(-1);
    if (typeof key === 'string') secrets.learn(args, key);
  }
}

/** Goes through the harvest once, and shows `secrets` every value in it. */
export function overviewOf(folder: string, secrets: Secrets): Overview {
  const names = readdirSync(folder);
  const cut = names.find((name) => name.endsWith(CUT_SHORT_ENDING));
  const overview: Overview = {
    logs: [],
    dealings: new Map(),
    hooked: new Set(),
    unhooked: new Map(),
    callers: new Set(),
    reads: new Set(),
    refusals: [],
    cutShort: cut?.split('.').at(-2),
    failure: undefined,
  };
  const ranked = names
    .filter((name) => name.endsWith(LOG_ENDING))
    .map((name) => {
      const [path, sites, callers] = [join(folder, name), new Map<number, LoggedSite>(), [] as string[]];
      const dealings = new Dealings(secrets);
      overview.dealings.set(path, dealings);
      for (const line of linesOf(path)) {
        if (dealings.take(line)) continue;
        if ('site' in line) sites.set(line.site, line);
        else if ('refused' in line)
          overview.refusals.push({
            ...(sites.get(line.refused) as LoggedSite),
            reason: line.reason,
            detail: line.detail,
          });
        else if ('hooked' in line) overview.hooked.add(line.hooked);
        else if ('unhooked' in line) overview.unhooked.set(line.unhooked, line.reason);
        else if ('failed' in line) overview.failure = line.failed;
        else if ('caller' in line) {
          callers.push(line.caller);
          overview.callers.add(line.caller);
          for (const read of line.reads) overview.reads.add(read);
        } else teach(secrets, line, sites);
      }
      return { path, rank: `${callers.sort()} ${statSync(path).size}` };
    });
  overview.logs = ranked.sort((a, b) => byCodeUnit(a.rank, b.rank)).map(({ path }) => path);
  for (const file of overview.hooked) overview.unhooked.delete(file);
  return overview;
}
