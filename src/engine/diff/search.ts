// Runs the search of `explore` on each side, seeded with what changed, and tells which inputs fit both sides' types.

import { getOrCreate, groupBy } from '../../collections.js';
import type { Brief, Entry, Tokens } from '../../protocol/search.js';
import { type Part, unpackShapes } from '../../protocol/shapes.js';
import { isSourceFile } from '../../source/paths.js';
import { samplesOf } from '../../source/types/pattern-samples.js';
import { bareBrief, type Focus, Study } from '../../source/types/study.js';
import type { History } from '../../steps/history.js';
import { listEntries, searchEntries } from '../explore/searcher.js';
import { savedExamples } from '../explore/targets.js';
import type { Project } from '../project.js';
import type { Changes, Side, Sides } from './changes.js';
import { type Fit, fitOf } from './fitting.js';
import type { Plan } from './plan.js';
import type { Scope } from './scope.js';
import type { Pair } from './surface.js';
import type { Input } from './trials.js';

const MOST_SEEDS = 40;
const LONGEST_SEED = 40;

/** Changed code that names one of these probably deals with inherited keys, so inputs get keys such as `__proto__`. */
const MINDS_INHERITED = /^(__proto__|prototype|constructor|hasOwn|hasOwnProperty|[gs]etPrototypeOf)$/;
const INHERITED = ['__proto__', 'constructor', 'prototype', 'toString', 'hasOwnProperty'];

function changedWords(seeds: Changes['seeds']): string[] {
  const words = seeds.filter((seed): seed is string => typeof seed === 'string' && /^\w{2,24}$/.test(seed));
  const few = [...new Set(words)].slice(0, MOST_SEEDS);
  return words.some((word) => MINDS_INHERITED.test(word)) ? [...few.slice(0, INHERITED.length), ...INHERITED] : few;
}

/** The changed lines' literals go in front, and often enough to be drawn in every other choice. */
function seeded(tokens: Tokens, seeds: Changes['seeds']): Tokens {
  const favoured = <T>(own: T[], others: T[]): T[] => {
    const few = [...new Set(own)].slice(0, MOST_SEEDS);
    return [...Array.from({ length: Math.ceil(others.length / (few.length || 1)) || 1 }, () => few).flat(), ...others];
  };
  const texts = seeds.filter(
    (seed): seed is string => typeof seed === 'string' && !!seed && seed.length <= LONGEST_SEED,
  );
  const samples = seeds.flatMap((seed) => (seed instanceof RegExp ? samplesOf(seed.source) : []));
  return {
    ...tokens,
    changed: changedWords(seeds),
    texts: favoured([...texts, ...samples.filter(({ length }) => length <= 3)], tokens.texts),
    phrases: favoured(samples, tokens.phrases),
    numbers: favoured(
      seeds.filter((seed) => typeof seed === 'number'),
      tokens.numbers,
    ),
  };
}

/** Several files may export one function. It is searched through the first, unless they lead to different code on a side. */
function withoutRepeats(entries: Sides<Map<Entry, Pair>>): Sides<Map<Entry, Pair>> {
  const all = groupBy([...entries.old, ...entries.new], ([, pair]) => pair);
  const byCode = groupBy([...all], ([{ new: now }, own]) => JSON.stringify([now.name, own.map(([{ site }]) => site)]));
  const kept = new Set([...byCode.values()].map(([first]) => first?.[0]));
  const only = (side: Side) => new Map([...entries[side]].filter(([, pair]) => kept.has(pair)));
  return { old: only('old'), new: only('new') };
}

export class Search {
  private readonly briefs: Sides<Map<string, Brief>> = { old: new Map(), new: new Map() };
  private readonly declared = new Map<Brief | undefined, Part[]>();
  /** What can be searched on each side, with the export that it belongs to. */
  private entries: Promise<Sides<Map<Entry, Pair>>> | undefined;
  private readonly known = new Set<string>();

  constructor(
    private readonly projects: Sides<Project>,
    private readonly scope: Scope,
    private readonly plan: Plan,
  ) {}

  async countEntries(subjects: Pair[]): Promise<number> {
    return [...(await this.listed()).new.values()].filter((pair) => subjects.includes(pair)).length;
  }

  /**
   * The inputs that no earlier round has given, with the new side's names. `aim` has the traits of the changed
   * branches.
   */
  async inputs(subjects: Pair[], aim: number[], budget: number): Promise<Input[]> {
    const reads = subjects
      .filter((pair) => pair.old.kind === 'data' || pair.new.kind === 'data')
      .map(({ new: { file, name } }): Input => {
        const history: History = {
          steps: [{ id: 1, op: 'get', target: { $: 'export', file, path: [name] }, args: [] }],
          stubs: {},
        };
        return { history, origin: 'old' };
      });
    const found = await Promise.all([
      // The changed branches are known only on the new side. The old side is searched too, for the inputs that only its
      // branches and types suggest.
      this.search('old', subjects, [], Math.ceil(budget / 2)),
      this.search('new', subjects, aim, budget),
    ]);
    return [...reads, ...found.flat()].filter(
      ({ history }) => this.known.size < this.known.add(JSON.stringify(history)).size,
    );
  }

  /**
   * Whether a caller might pass this input. One that the new types refuse is left out, since the project's own callers
   * have changed with the types. For a package's entry it is kept, since other packages' code has not changed.
   */
  fitOf(history: History): Fit {
    const inOldNames = this.plan.surface.translated(history, 'new');
    const declaredIn = (side: Side) => (file: string) => {
      const brief = this.briefs[side].get(file);
      return getOrCreate(this.declared, brief, () => (brief ? unpackShapes(brief.shapes).declared : []));
    };
    const [before, now] = [inOldNames ? fitOf(inOldNames, declaredIn('old')) : 'no', fitOf(history, declaredIn('new'))];
    const isPromised = history.steps.some(
      ({ target }) => target?.$ === 'export' && this.scope.entries.new.isNamed(target.file),
    );
    if (before === 'no' || (now === 'no' && !isPromised)) return 'no';
    return now === 'no' ? 'guessed' : before;
  }

  private listed(): Promise<Sides<Map<Entry, Pair>>> {
    this.entries ??= Promise.all([this.list('old'), this.list('new')]).then(([old, now]) =>
      withoutRepeats({ old, new: now }),
    );
    return this.entries;
  }

  private async list(side: Side): Promise<Map<Entry, Pair>> {
    const [{ plan, scope }, project, briefs] = [this, this.projects[side], this.briefs[side]];
    const pairs = [...plan.subjects.keys()].filter((pair) => pair[side].kind !== 'data');
    if (pairs.length === 0) return new Map();
    // Any key of the path may match, since `exports.parse` of a CommonJS file may be listed as `default.parse`.
    const pairOf = ({ file, path }: Entry) =>
      pairs.find((pair) => pair[side].file === file && path.includes(pair[side].name));
    const lists = await listEntries(project, [...new Set(pairs.map((pair) => pair[side].file))].map(bareBrief));
    const entries = [...lists.values()].flatMap((list) => (Array.isArray(list) ? list : [])).filter(pairOf);
    const focusOn = (own: Pair[]): Focus => {
      const changed = own.flatMap((pair) => plan.subjects.get(pair) ?? []).map(({ file }) => file);
      const homes = entries.filter((entry) => own.includes(pairOf(entry) as Pair)).map(({ site }) => site.file);
      const isThere = (file: string): boolean => isSourceFile(file) && scope.outlines[side].text(file) !== undefined;
      return {
        exports: own.map((pair) => pair[side].name),
        files: [...new Set([...homes, ...changed])].filter(isThere),
      };
    };
    const byFile = groupBy(pairs, (pair) => pair[side].file);
    const focuses = new Map([...byFile].map(([file, own]) => [file, focusOn(own)]));
    const study = new Study(project.sources, [...byFile.keys()], focuses);
    for (const [file, [pair]] of byFile) {
      const brief = study.briefFor(file);
      const examples = [...savedExamples(this.projects.new, (pair as Pair).new.file), ...brief.examples];
      briefs.set(file, { ...brief, examples, tokens: seeded(brief.tokens, scope.seeds) });
    }
    return new Map(entries.map((entry) => [entry, pairOf(entry) as Pair]));
  }

  private async search(side: Side, subjects: Pair[], aim: number[], budget: number): Promise<Input[]> {
    const [{ plan }, pairs] = [this, (await this.listed())[side]];
    const entries = [...pairs].filter(([, pair]) => subjects.includes(pair)).map(([entry]) => entry);
    const outcomes = await searchEntries(this.projects[side], this.briefs[side], entries, { budget, aim });
    return [...outcomes].flatMap(([entry, outcome]) => {
      const subject = (pairs.get(entry) as Pair).new;
      for (const obstacle of 'fault' in outcome ? [outcome] : outcome.obstacles) {
        if ('fault' in obstacle) plan.blame(subject, plan.words(obstacle.fault));
        else if ('unmakeable' in obstacle)
          plan.blame(subject, `it takes ${obstacle.unmakeable}, which no search can make`);
      }
      return ('fault' in outcome ? [] : (outcome.tried ?? [])).flatMap((tried) => {
        const history = side === 'new' ? tried : plan.surface.translated(tried, 'old');
        return history ? { history, origin: side } : [];
      });
    });
  }
}
