import { getOrCreate } from '../../collections.js';
import { type Host, PHASE } from '../../protocol/guest.js';
import { type Mutation, type Survey, WHILE_LOADING, type Work } from '../../protocol/mutation.js';

const NO_LIMIT: Work = { steps: Number.POSITIVE_INFINITY, turns: Number.POSITIVE_INFINITY };
const TURNS_BETWEEN_LOOKS = 256;
/** No loop can make more turns than this before its call times out. */
const MOST_TURNS_TO_GO = 1e10;

/** Knows which mutant is on during a task, and measures the work of each of its loads, calls and cases. */
export class Switchboard {
  mutation: Mutation | undefined;
  steps = 0;
  /** Set once a loop has been taken for endless. The host then drops whatever else the task does. */
  hasOverrun = false;
  private limit = NO_LIMIT;
  private position = WHILE_LOADING;
  private most: Work = { steps: 0, turns: 0 };
  private lastLook: { turns: number; gaps: number[] } | undefined;
  private stepsAt: number[] = [];
  private readonly reached = new Map<string, Map<number, Set<number>>>();

  constructor(private readonly host: Host) {}

  start(mutation: Mutation | undefined): void {
    const jobOf = (each: Mutation | undefined): number | undefined => (each?.kind === 'survey' ? each.job : undefined);
    // A job has several tasks where one had to start again.
    const goesOn = jobOf(mutation) !== undefined && jobOf(mutation) === jobOf(this.mutation);
    this.mutation = mutation;
    this.limit = mutation && mutation.kind !== 'survey' ? mutation.limit : NO_LIMIT;
    [this.steps, this.hasOverrun, this.position] = [0, false, WHILE_LOADING];
    if (goesOn) return;
    [this.most, this.stepsAt] = [{ steps: 0, turns: 0 }, []];
    this.reached.clear();
  }

  /** A load, a call or a case begins. */
  begin(phase: number, index: number): void {
    if (!this.mutation) return;
    this.lastLook = undefined;
    this.most.steps = Math.max(this.most.steps, this.steps);
    if (this.position !== WHILE_LOADING) this.stepsAt[this.position] = this.steps;
    [this.steps, this.position] = [0, phase === PHASE.loading ? WHILE_LOADING : index];
  }

  note(file: string, index: number, isLoading: boolean): void {
    const inFile = getOrCreate(this.reached, file, () => new Map());
    getOrCreate(inFile, index, () => new Set()).add(isLoading ? WHILE_LOADING : this.position);
  }

  /** Hears of each turn of a loop, and tells whether it is time to `examine` that loop. */
  turn(turns: number): boolean {
    if (turns > this.most.turns) this.most.turns = turns;
    const isLong = ++this.steps > this.limit.steps && turns > this.limit.turns;
    return this.hasOverrun || (isLong && turns % TURNS_BETWEEN_LOOKS === 0);
  }

  /**
   * A loop that has run far too long is endless, unless a counter is closing in on its bound: one that has only lost
   * its `break` may well give the same in the end. Once one is endless every loop throws, since code may catch errors.
   */
  examine(turns: number, bounds: unknown[]): void {
    const gaps: number[] = [];
    for (let i = 0; i < bounds.length; i += 2) {
      const [a, b] = [bounds[i], bounds[i + 1]];
      gaps.push(typeof a === 'number' && typeof b === 'number' ? Math.abs(a - b) : Number.NaN);
    }
    const before = this.lastLook?.turns === turns - TURNS_BETWEEN_LOOKS ? this.lastLook.gaps : undefined;
    this.lastLook = { turns, gaps };
    const isClosing = (gap: number, i: number): boolean =>
      !before || gap < (((before[i] as number) - gap) / TURNS_BETWEEN_LOOKS) * MOST_TURNS_TO_GO;
    if (!this.hasOverrun && gaps.some(isClosing)) return;
    if (!this.hasOverrun) this.host.overran();
    this.hasOverrun = true;
    throw undefined;
  }

  /** Call when the task has run to its end. */
  finish(): void {
    if (this.mutation?.kind !== 'survey') return;
    this.begin(PHASE.loading, 0);
    const reached = [...this.reached].flatMap(([file, inFile]) =>
      [...inFile].map(([index, by]) => ({ file, index, by: [...by] })),
    );
    this.host.surveyed(JSON.stringify({ reached, work: this.most, steps: this.stepsAt } satisfies Survey));
  }
}
