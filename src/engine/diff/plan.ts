// Which exports are searched for which changes, and why a change could not be reached.

import { byCodeUnit } from '../../collections.js';
import { JinstaError, type Problem } from '../../problem.js';
import type { Fault } from '../../protocol/guest.js';
import type { ReportedChange } from '../../results.js';
import { isOutside, isSourceFile } from '../../source/paths.js';
import type { History } from '../../steps/history.js';
import { namesOf } from '../../values/function-path.js';
import { problemFor, whatHappened } from '../explain/messages.js';
import type { Change, Sides } from './changes.js';
import type { Sight } from './observe.js';
import type { Reached } from './reach.js';
import { type Scope, stepsTo } from './scope.js';
import { exportKey, type Named, type Pair, Surface } from './surface.js';

/** A helper that all the project uses is tried through its nearest users. */
const MOST_PER_CHANGE = { files: 6, exports: 8 };
const MOST_REWIRED = { files: 30, exports: 40 };

function nearestFiles(reached: Reached, isEntry: (file: string) => boolean, most: number): string[] {
  const distances = [...reached]
    .filter(([file]) => isEntry(file))
    .map(([file, names]) => ({ file, steps: Math.min(...names.values()) }));
  return distances
    .sort((a, b) => a.steps - b.steps)
    .slice(0, most)
    .map(({ file }) => file);
}

export class Plan {
  /** The changes to report on. New code that only new exports use is left out, having nothing to be compared with. */
  changes: Change[] = [];
  /** The exports to search, each with the changes that it may show. */
  readonly subjects = new Map<Pair, Change[]>();
  removed: Named[] = [];
  readonly problems: Problem[] = [];
  readonly notes: string[] = [];
  /** By file and export, what kept its calls from a result. */
  private readonly obstacles = new Map<string, string>();

  private constructor(
    private readonly scope: Scope,
    readonly surface: Surface,
  ) {}

  /** `name` selects changed functions and exports. */
  static async of(scope: Scope, name: string | undefined): Promise<Plan> {
    const { outlines, entries, renames } = scope;
    const isEntry = (file: string): boolean => !isOutside(file) && isSourceFile(file) && entries.new.has(file);
    // A file that has changed may have lost an export, or gained one that has moved there.
    const edited = [...scope.files].filter(
      (file) =>
        !isOutside(file) &&
        isSourceFile(file) &&
        scope.selects(file) &&
        (entries.old.has(file) || entries.new.has(file)),
    );
    const reaching = [...scope.reached.values()].flatMap((reached) =>
      nearestFiles(reached, isEntry, MOST_PER_CHANGE.files),
    );
    const all = [
      ...new Set([...edited, ...reaching, ...nearestFiles(scope.rewired, isEntry, MOST_REWIRED.files)]),
    ].sort(byCodeUnit);
    const files = all.filter((file) => !renames.has(file));
    if (files.length > 0) for (const side of [outlines.old, outlines.new]) side.project.start();
    const plan = new Plan(scope, await new Surface(outlines, entries, renames).survey(files));
    plan.choose(name, isEntry);
    plan.noteUnloaded();
    return plan;
  }

  noteObstacle({ steps }: History, sights: Sides<Sight>): void {
    const fault = (sights.new.stopped ?? sights.old.stopped)?.fault;
    const start = steps.find(({ target }) => target?.$ === 'export')?.target;
    if (fault && fault.kind !== 'crashed' && start?.$ === 'export')
      this.blame({ file: start.file, name: String(start.path[0]) }, this.words(fault));
  }

  /** The first reason stays. */
  blame(named: Pick<Named, 'file' | 'name'>, reason: string): void {
    if (!this.obstacles.has(exportKey(named))) this.obstacles.set(exportKey(named), reason);
  }

  words(fault: Fault): string {
    return whatHappened(fault, this.scope.outlines.new.project.settings);
  }

  whyUnreached(change: Change): string {
    const exports = [...this.subjects].flatMap(([pair, changes]) => (changes.includes(change) ? pair.new : []));
    const obstacle = exports.map((named) => this.obstacles.get(exportKey(named))).find(Boolean);
    if (obstacle || exports.length > 0) return obstacle ?? 'no input reached it';
    for (const [file, faults] of this.surface.unloaded)
      if (this.scope.reached.get(change)?.has(file) || file === change.file)
        return `${faults.new ? '' : 'the old '}${file} does not load (${this.words((faults.new ?? faults.old) as Fault)})`;
    return 'no export that both sides have leads to it';
  }

  /**
   * Reports the exports whose own code is unchanged but whose imports or helpers have moved, where something kept every
   * input from a result.
   */
  unreachedRewired(compared: History[]): ReportedChange[] {
    const starts = new Set(
      compared.flatMap(({ steps }) =>
        steps.flatMap(({ target }) =>
          target?.$ === 'export' ? exportKey({ file: target.file, name: String(target.path[0]) }) : [],
        ),
      ),
    );
    return [...this.subjects].flatMap(([pair, changes]): ReportedChange[] => {
      const { file, name } = pair.new;
      const reason = this.obstacles.get(exportKey({ file, name }));
      if (changes.length > 0 || !reason || starts.has(exportKey({ file, name }))) return [];
      return [
        {
          file,
          line: null,
          name,
          kind: 'function',
          status: 'unreached',
          branches: { reached: 0, total: 0 },
          unreachedLines: [],
          reason,
        },
      ];
    });
  }

  private choose(name: string | undefined, isEntry: (file: string) => boolean): void {
    const { scope, surface, subjects } = this;
    const pairs = surface.pairs.filter((pair) => isEntry(pair.new.file));
    const nearest = (reached: Reached, most: number): Pair[] =>
      pairs
        .map((pair) => ({ pair, steps: stepsTo(reached, pair.new) }))
        .filter((each): each is { pair: Pair; steps: number } => each.steps !== undefined)
        .sort((a, b) => a.steps - b.steps)
        // With `module.exports = { a, b }` all exports seem equally near to the change, so a tie may exceed `most`.
        .filter(({ steps }, i, all) => i < most || (i < 4 * most && steps === all[0]?.steps))
        .map(({ pair }) => pair);
    const names = [
      ...scope.changed.flatMap((change) => namesOf(change.name)),
      ...[...pairs.map((pair) => pair.new), ...surface.removed].map((each) => each.name),
    ];
    const isWanted = (each: string): boolean =>
      name === undefined || (names.includes(name) ? each === name : each.includes(name));
    if (name !== undefined && !names.some(isWanted))
      throw new JinstaError(`No changed function, and no export that leads to one, has the name "${name}".`);
    for (const [change, reached] of scope.reached) {
      const isChosen = namesOf(change.name).some(isWanted);
      const users = nearest(reached, name === undefined || isChosen ? MOST_PER_CHANGE.exports : pairs.length).filter(
        (pair) => isChosen || isWanted(pair.new.name),
      );
      const isBehindUnloaded = [...surface.unloaded.keys()].some(
        (file) => reached.has(file) && scope.outlines.old.text(file) !== undefined,
      );
      // What only new exports use has nothing to be compared with.
      if (users.length === 0 && (!isChosen || (change.isNew && !isBehindUnloaded))) continue;
      this.changes.push(change);
      for (const pair of users) subjects.set(pair, [...(subjects.get(pair) ?? []), change]);
    }
    const renamed = pairs.filter((pair) => pair.old.name !== pair.new.name);
    for (const pair of [...nearest(scope.rewired, MOST_REWIRED.exports), ...renamed])
      if (!subjects.has(pair) && isWanted(pair.new.name)) subjects.set(pair, []);
    for (const { old, new: now } of renamed)
      this.notes.push(`${old.name} is taken to be ${now.name} in ${now.file} now.`);
    this.removed = surface.removed
      .filter((each) => isWanted(each.name))
      .map((each) => ({ ...each, file: scope.renames.get(each.file) ?? each.file }))
      .filter(({ file }) => scope.selects(file));
  }

  /** A file that loaded, and no longer does, is broken by the change. */
  private noteUnloaded(): void {
    const { outlines } = this.scope;
    for (const [file, faults] of this.surface.unloaded) {
      if (faults.new && !faults.old && outlines.old.text(file) !== undefined)
        this.problems.push(problemFor(faults.new, { file, line: null }, outlines.new.project.settings));
      else if (!this.changes.some((change) => this.scope.reached.get(change)?.has(file)))
        this.notes.push(`${file} was not compared, since ${this.words((faults.new ?? faults.old) as Fault)}.`);
    }
  }
}
