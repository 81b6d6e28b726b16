// From what was seen live to calls of the source's own functions.

import { getOrCreate } from '../../collections.js';
import type { FunctionInfo } from '../../protocol/compiled.js';
import type { HarvestedCall } from '../../protocol/harvest.js';
import type { CallRecord } from '../../store/records.js';
import { type FunctionRef, functionKey, keyOf } from '../../values/call.js';
import { CURRENT_FORMAT, formatMark } from '../../values/format.js';
import { pathOf } from '../../values/function-path.js';
import { showsNothing } from '../judge/facts.js';
import type { Project } from '../project.js';

/** The name of the case that recorded calls are saved under, so that `--name` can select them. */
const RECORDED = 'recorded';

const MOST_NAMESAKES = 3;

/**
 * The source's functions that a function of the compiled code may be. A compiler changes the way to a function, and
 * seldom its own name. A wrong guess is harmless, since its calls don't repeat in the sandbox.
 */
export function sourceFunctions({ sources }: Project, { file, fn }: FunctionRef): FunctionInfo[] {
  const functions = sources.info(file)?.functions.filter(({ named }) => named) ?? [];
  const bare = pathOf(fn).unnumbered;
  const exact = functions.filter((info) => info.fn === fn || `/${bare}`.endsWith(`/${info.fn}`));
  const words = pathOf(fn).steps;
  const name = /^_*(vi\w*_)?default_*\d*$|_default$/.test(words.at(-1) as string) ? 'default' : words.at(-1);
  const namesakes = functions.filter((info) => pathOf(info.fn).steps.at(-1) === name);
  const ofItsClass = namesakes.filter((info) => pathOf(info.fn).steps.every((word) => words.includes(word)));
  const [longest] = exact.sort((a, b) => b.fn.length - a.fn.length);
  const likeliest = longest ? [longest] : ofItsClass.length > 0 ? ofItsClass : namesakes;
  return likeliest.filter(({ directive }) => directive !== 'ignore').slice(0, MOST_NAMESAKES);
}

export interface Candidate {
  record: CallRecord;
  info: FunctionInfo;
}

/** One for each function and inputs. */
export function candidatesOf(project: Project, calls: HarvestedCall[]): Candidate[] {
  const functions = new Map<string, FunctionInfo[]>();
  const candidates = new Map<string, Candidate>();
  for (const { isOuter, ...call } of calls) {
    for (const info of getOrCreate(functions, functionKey(call), () => sourceFunctions(project, call))) {
      const isDirect = info.exported || (isOuter && !showsNothing(call));
      const record: CallRecord = {
        ...call,
        fn: info.fn,
        kind: isDirect ? undefined : 'inner',
        cases: [RECORDED],
        ...formatMark(CURRENT_FORMAT),
      };
      const known = getOrCreate(candidates, keyOf(record), () => ({ record, info }));
      if (isDirect) known.record.kind = undefined;
      if (isOuter && info.exported && pathOf(info.fn).isTopLevel) known.record.imported = info.exported;
    }
  }
  return [...candidates.values()];
}
