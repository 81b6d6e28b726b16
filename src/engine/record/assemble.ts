// Sorts one thread's log into histories. Steps belong together where one uses what another gave.

import { groupBy } from '../../collections.js';
import type { HarvestLine, LoggedStep, LoggedTurn, Way } from '../../protocol/harvest.js';
import {
  answerTokens,
  asTerm,
  asToken,
  type History,
  type Key,
  mapTagged,
  type Reference,
  type Stub,
  type Term,
  type Token,
  tokensOf,
  withSteps,
} from '../../steps/history.js';
import type { FunctionRef } from '../../values/call.js';
import type { Fields } from '../../values/value.js';
import type { LoggedSite } from './harvest.js';
import { tidied } from './tidy.js';

/** To bound memory, once this many steps are held, the histories that have had no recent step are given out. */
const MOST_HELD = 10_000;

export interface Sighted {
  history: History;
  /** Counts the times that the modules were loaded anew before it. */
  load: number;
  /** By step, the function of the compiled code that it entered. */
  sites: Map<number, FunctionRef>;
  /**
   * Set for a call that was logged by itself, and not as a step. `isOuter`: the caller's code made it. `under`: the
   * step during which the project's code made it.
   */
  inner?: { isOuter: boolean; under?: number };
}

export interface AssemblyScene {
  chooseWay(ways: Way[]): Way;
  sourceFunctions(site: FunctionRef): FunctionRef[];
}

class Groups {
  private readonly parents = new Map<number, number>();

  rootOf(id: number): number {
    let root = id;
    for (let parent = this.parents.get(root); parent !== undefined; parent = this.parents.get(root)) root = parent;
    if (root !== id) this.parents.set(id, root);
    return root;
  }

  join(id: number, others: (number | undefined)[]): void {
    for (const other of others) {
      const [a, b] = [this.rootOf(id), this.rootOf(other ?? id)];
      if (a !== b) this.parents.set(Math.max(a, b), Math.min(a, b));
    }
  }
}

const madeIds = (tokens: Token[]): number[] => tokens.flatMap((token) => (token.$ === 'made' ? token.id : []));

export class Assembly {
  private readonly sites = new Map<number, LoggedSite>();
  private readonly ways = new Map<number, Way>();
  private readonly stubs: Record<number, Stub> = {};
  private readonly steps = new Map<number, LoggedStep>();
  private readonly turns = new Map<number, LoggedTurn>();
  private readonly globalsAt = new Map<number, Fields | undefined>();
  private readonly inner: Sighted[] = [];
  private globals: Fields | undefined;
  private load = 0;
  private lastId = 0;
  /**
   * The log repeats a step when more is known of it. A repeat up to this id is ignored if its history has been given
   * out.
   */
  private passedUpTo = 0;

  constructor(private readonly scene: AssemblyScene) {}

  /** Gives the histories in batches, each in the order of their first steps. */
  *batches(lines: Iterable<HarvestLine>): Generator<Sighted[]> {
    for (const line of lines) {
      if ('reloaded' in line) {
        yield this.pass(Number.POSITIVE_INFINITY);
        this.load++;
      } else this.take(line);
      if (this.steps.size + this.turns.size + this.inner.length < MOST_HELD) continue;
      const resting = this.pass(this.lastId - MOST_HELD / 4);
      yield this.steps.size + this.turns.size < MOST_HELD / 2
        ? resting
        : [...resting, ...this.pass(Number.POSITIVE_INFINITY)];
    }
    yield this.pass(Number.POSITIVE_INFINITY);
  }

  private take(line: HarvestLine): void {
    if ('step' in line) {
      this.hold(this.steps, this.withWays(line.step));
      this.nameStubs(line.step);
    } else if ('turn' in line) {
      const { answer } = line.turn;
      this.hold(this.turns, {
        ...line.turn,
        answer: 'value' in answer ? { ...answer, value: this.termWithWays(answer.value) } : answer,
      });
    } else if ('stub' in line) this.stubs[line.stub] = line.is;
    else if ('site' in line) this.sites.set(line.site, line);
    else if ('ways' in line) this.ways.set(line.ways, this.scene.chooseWay(line.are));
    else if ('globals' in line) this.globals = Object.keys(line.globals).length > 0 ? line.globals : undefined;
    else if ('inner' in line) this.takeInner(line);
  }

  private hold<T extends { id: number }>(held: Map<number, T>, item: T): void {
    if (item.id <= this.passedUpTo && !held.has(item.id)) return;
    if (!held.has(item.id)) this.globalsAt.set(item.id, this.globals);
    held.set(item.id, item);
    this.lastId = Math.max(this.lastId, item.id);
  }

  /** A function without a name goes by the parameter that it was first passed as. */
  private nameStubs({ args, site }: LoggedStep): void {
    for (const [i, arg] of args.entries()) {
      const token = asToken(arg);
      const stub = token?.$ === 'stub' ? this.stubs[token.id] : undefined;
      const param = this.sites.get(site ?? -1)?.params[i] ?? '';
      if (stub && !stub.name && param.length > 2) stub.name = param.replace(/_+$/, '');
    }
  }

  private takeInner({ inner, args, seen, isOuter, under }: Extract<HarvestLine, { inner: number }>): void {
    const site = this.sites.get(inner) as LoggedSite;
    const awaits = seen.ending === 'resolves' || seen.ending === 'rejects' || undefined;
    for (const { file, fn } of this.scene.sourceFunctions(site)) {
      const steps: History['steps'] = [
        { id: 0, op: 'call', target: { $: 'internal', file, fn, path: [] }, args, awaits, seen },
      ];
      this.inner.push({
        history: { steps, stubs: {} },
        load: this.load,
        sites: new Map([[0, site]]),
        inner: { isOuter, under },
      });
    }
  }

  private termWithWays(term: Term): Term {
    return mapTagged(term, (tagged) => {
      const way = tagged.$ === 'exported' && this.ways.get(tagged.id as number);
      return way
        ? asTerm({ $: 'export', file: way.file, path: [...way.path, ...(tagged as unknown as { path: Key[] }).path] })
        : undefined;
    });
  }

  private withWays(step: LoggedStep): LoggedStep {
    const { target, self, args } = step;
    return {
      ...step,
      target: target && (this.termWithWays(asTerm(target)) as unknown as Reference),
      self: self === undefined ? undefined : this.termWithWays(self),
      args: args.map((arg) => this.termWithWays(arg)),
    };
  }

  /** Takes out the histories whose last step is not past `restingBy`. */
  private pass(restingBy: number): Sighted[] {
    const groups = new Groups();
    const byId = (a: { id: number }, b: { id: number }): number => a.id - b.id;
    const [steps, turns] = [[...this.steps.values()].sort(byId), [...this.turns.values()].sort(byId)];
    for (const step of steps) groups.join(step.id, [step.turn, step.after, ...madeIds(tokensOf(step))]);
    for (const turn of turns) groups.join(turn.id, [turn.after, ...madeIds(answerTokens({ ...turn, steps: [] }))]);
    const turnsOf = groupBy(turns, ({ id }) => groups.rootOf(id));
    const sighted = [...groupBy(steps, ({ id }) => groups.rootOf(id))].flatMap(([root, own]): Sighted[] => {
      const ownTurns = turnsOf.get(root) ?? [];
      if (Math.max(own.at(-1)?.id ?? 0, ownTurns.at(-1)?.id ?? 0) > restingBy) return [];
      const globals = this.globalsAt.get(own[0]?.id ?? 0);
      for (const { id } of [...own, ...ownTurns])
        for (const held of [this.steps, this.turns, this.globalsAt]) held.delete(id);
      const history = withSteps({ steps: [], stubs: this.stubs, ...(globals && { globals }) }, tidied(own, ownTurns));
      const sites = new Map(
        own.flatMap(({ id, site }): [number, FunctionRef][] =>
          site === undefined ? [] : [[id, this.sites.get(site) as LoggedSite]],
        ),
      );
      return history.steps.length > 0 ? [{ history, load: this.load, sites }] : [];
    });
    if (restingBy === Number.POSITIVE_INFINITY) this.turns.clear();
    this.passedUpTo = this.lastId;
    return [...sighted, ...this.inner.splice(0)];
  }
}
