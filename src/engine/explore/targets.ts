// Which files and exports are explored, and with which saved calls as seeds.

import { groupBy } from '../../collections.js';
import type { Filters } from '../../options.js';
import { JinstaError } from '../../problem.js';
import type { Entry, Example } from '../../protocol/search.js';
import { ARMS, hashOf, traitOf } from '../../protocol/traits.js';
import { liesWithin, namesOf, pathOf } from '../../values/function-path.js';
import { asTagged } from '../../values/value.js';
import { countedSources } from '../coverage.js';
import { affectedSince } from '../plan/changed.js';
import { checkShard } from '../plan/selection.js';
import type { Project } from '../project.js';

/** The name of the case that explored calls are saved under, so that `--name` can select them. */
export const EXPLORED = 'explored';

const MOST_SEEDS_PER_FUNCTION = 20;
const NEEDED_ARMS = { line: [0], case: [0], branch: [0, 1], comparison: [0], operand: [] };

export function filesToExplore(project: Project, { paths = [], changed, shard }: Filters): string[] {
  if (shard) checkShard(shard);
  const isAffected = changed === undefined ? undefined : affectedSince(project, changed);
  return countedSources(project, paths)
    .filter((_, rank) => !shard || rank % shard.count === shard.index - 1)
    .filter((file) => isAffected?.(file) ?? true);
}

/**
 * The arguments of saved calls, as seeds for a search. Those that `explore` saved are left out, or a second run would
 * find other inputs than the first.
 */
export function savedExamples({ workingStore: { store } }: Project, file: string): Example[] {
  const records = store
    .group(file)
    .calls.filter((call) => !store.caseNames(call).includes(EXPLORED))
    .map(({ record }) => record)
    .filter(({ args }) => args.every((arg) => !/"\$":/.test(JSON.stringify(arg)) || asTagged(arg)?.$ === 'Date'));
  return [...groupBy(records, ({ fn }) => fn).values()].flatMap((group) =>
    group.slice(0, MOST_SEEDS_PER_FUNCTION).map(({ fn, args }) => ({ name: pathOf(fn).name, args })),
  );
}

/** A function that several files export is explored once, where it is written if it can be. */
export function distinctEntries(entries: Entry[]): Entry[] {
  const isHome = ({ file, site }: Entry): boolean => file === site.file;
  // One factory may have made several exports.
  const keyOf = ({ site, path }: Entry): string =>
    `${site.file} ${site.fn} ${pathOf(site.fn).isNested || pathOf(site.fn).isAnonymous ? path.at(-1) : ''}`;
  const chosen = [...groupBy(entries, keyOf).values()].map((group) => group.find(isHome) ?? group[0]);
  return entries.filter((entry) => chosen.includes(entry));
}

/** A method's name selects its class. Throws a JinstaError for a name that selects nothing. */
export function namedEntries({ sources }: Project, entries: Entry[], name: string, mayBeElsewhere: boolean): Entry[] {
  const namesFor = ({ path, site }: Entry): string[] => {
    const { top } = pathOf(site.fn);
    const within = sources.info(site.file)?.functions.filter(({ fn, named }) => named && pathOf(fn).top === top) ?? [];
    return [...path, ...namesOf(site.fn), ...(path.length > 1 ? [] : within.flatMap(({ fn }) => namesOf(fn)))];
  };
  const exact = entries.filter((entry) => namesFor(entry).includes(name));
  const found =
    exact.length > 0 ? exact : entries.filter((entry) => namesFor(entry).some((each) => each.includes(name)));
  if (found.length === 0 && !mayBeElsewhere)
    throw new JinstaError(`No exported function has the name "${name}". \`jinsta coverage\` lists the functions.`);
  return found;
}

/**
 * Whether saved calls already run every branch of the entry, and of the code in its file that lies in no other export.
 */
export function isGuarded({ sources }: Project, { site }: Entry, traits: ReadonlySet<number>): boolean {
  const { points = [], functions = [] } = sources.info(site.file) ?? {};
  const others = functions.filter(
    ({ fn, exported }) => exported && pathOf(fn).isTopLevel && fn !== pathOf(site.fn).top,
  );
  const hash = hashOf(site.file);
  return (
    traits.size > 0 &&
    points.every(
      ({ kind, owner }, point) =>
        NEEDED_ARMS[kind].every((arm) => traits.has(traitOf(hash, point * ARMS + arm, false))) ||
        others.some(({ fn }) => liesWithin(functions[owner]?.fn ?? '', fn)),
    )
  );
}
