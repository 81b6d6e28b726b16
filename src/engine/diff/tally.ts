// Counts which changed branches the compared inputs have run, and tells which changed line a difference goes back to.

import { getOrCreate } from '../../collections.js';
import type { Point } from '../../protocol/compiled.js';
import { ARMS, hashOf, traitOf } from '../../protocol/traits.js';
import { type History, tokensUnder } from '../../steps/history.js';
import type { Change } from './changes.js';
import { type Scope, stepsTo } from './scope.js';

/** A changed line, and how the inputs that ran it came out. */
export interface Spot {
  change: Change;
  line: number | null;
  /**
   * The traits of the line's branches. A top-level line has none, and counts as run when any export that uses it has
   * run.
   */
  branches: number[];
  alike: number;
  differing: number;
}

const ARMS_OF: Partial<Record<Point['kind'], number[]>> = { branch: [0, 1], case: [0] };

export class Tally {
  readonly spots: Spot[] = [];
  private readonly byTrait = new Map<number, Spot[]>();
  private readonly byExport = new Map<string, Spot[]>();
  private readonly ran = new Set<number>();

  constructor(
    private readonly scope: Scope,
    changes: Change[],
  ) {
    for (const change of changes) {
      const { points = [], functions = [] } =
        (change.statement && scope.outlines.new.project.sources.info(change.file)) || {};
      const { tokens = [] } = change.statement ?? {};
      const [first, last] = [Math.min(...change.lines, tokens[0]?.line ?? 0), tokens.at(-1)?.line ?? 0];
      const own = [...points.entries()].filter(
        ([, { line, owner }]) =>
          line >= first &&
          line <= Math.max(last, ...change.lines) &&
          (functions[owner]?.fn.replace(/~\d+$/, '') ?? '') === (change.kind === 'function' ? change.name : ''),
      );
      if (change.lines.length === 0) this.spots.push({ change, line: null, branches: [], alike: 0, differing: 0 });
      for (const line of change.lines) this.add(change, line, own);
    }
  }

  /** The changed lines that an input has run. */
  spotsOf(history: History, traits: number[]): Spot[] {
    const exports = history.steps.flatMap(tokensUnder).flatMap((token) => (token.$ === 'export' ? token : []));
    const used = exports.flatMap(({ file, path: [name] }) =>
      getOrCreate(this.byExport, `${file}\n${name}`, () =>
        this.spots.filter(
          ({ change, branches }) =>
            branches.length === 0 &&
            stepsTo(this.scope.reached.get(change) ?? new Map(), { file, name: String(name) }) !== undefined,
        ),
      ),
    );
    return [...new Set([...traits.flatMap((trait) => this.byTrait.get(trait) ?? []), ...used])];
  }

  count(history: History, traits: number[], outcome: 'alike' | 'differing'): void {
    for (const trait of traits) this.ran.add(trait);
    for (const spot of this.spotsOf(history, traits)) spot[outcome]++;
  }

  /** Of the changed lines that an input has run, the one whose inputs differ most often. */
  causeOf(history: History, traits: number[]): Spot | undefined {
    const share = ({ alike, differing }: Spot): number => differing / (alike + differing || 1);
    return this.spotsOf(history, traits).sort(
      (a, b) => share(b) - share(a) || Number(a.change.isNew) - Number(b.change.isNew),
    )[0];
  }

  hasRun(branch: number): boolean {
    return this.ran.has(branch);
  }

  isReached({ branches, alike, differing }: Spot): boolean {
    return alike + differing > 0 && branches.every((branch) => this.ran.has(branch));
  }

  private add(change: Change, line: number, points: [number, Point][]): void {
    const traitsOf = ([index]: [number, Point], arms: number[]): number[] =>
      arms.map((arm) => traitOf(hashOf(change.file), index * ARMS + arm, false));
    const forks = points
      .filter(([, point]) => point.line === line)
      .flatMap((each) => traitsOf(each, ARMS_OF[each[1].kind] ?? []));
    const statements = points.filter(([, { kind }]) => kind === 'line');
    const here = statements.filter(([, point]) => point.line === line);
    // A line may continue a statement, or be the head of a function.
    const around =
      statements.findLast(([, point]) => point.line < line) ?? (change.kind === 'function' ? statements[0] : undefined);
    const entered = (here.length > 0 ? here : around ? [around] : []).flatMap((each) => traitsOf(each, [0]));
    const spot: Spot = { change, line, branches: forks.length > 0 ? forks : entered.slice(-1), alike: 0, differing: 0 };
    this.spots.push(spot);
    for (const trait of [...forks, ...entered]) getOrCreate(this.byTrait, trait, () => []).push(spot);
  }
}
