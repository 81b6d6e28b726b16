// Watches a player, and writes down what a caller could see. It checks no result, so that `jinsta diff` can play one
// history on both the old and the new code.

import { getOrCreate } from '../../collections.js';
import type { Fault } from '../../protocol/guest.js';
import { type ExportedName, OBSERVED, type Observed, type ObservedStep } from '../../protocol/observed.js';
import type { PlayedStep } from '../../protocol/play.js';
import { EffectWatch } from '../../recorder/effect-watch.js';
import { type History, idsUnder, type Seen, type Step, type Turn } from '../../steps/history.js';
import { BLANK, natureOf } from '../../steps/sketch.js';
import { asTagged, type Value } from '../../values/value.js';
import type { Loader } from '../modules/loader.js';
import { outsideOf } from './outside.js';
import type { Outcome, Player, Witness } from './player.js';

const SHARED_BUILTINS = ['Object', 'Function', 'Array', 'String', 'Number'];

const isObject = (value: unknown): value is object => typeof value === 'object' && value !== null;

export class Observer implements Witness {
  readonly effects: EffectWatch;
  private readonly observed: Observed<Fault> = { steps: [], turns: [], traits: [] };
  private readonly outer: Set<Step>;
  private readonly seen = new Map<number, Seen>();
  private readonly taken = new Map<number, Turn[]>();
  private readonly takenIds = new Set<number>();
  private readonly addedAtLoad: string[];
  private printed = 0;

  /**
   * Make it once the history's files have loaded. `told` are the names that earlier histories of the job have reported
   * in `spokenFor`, which are not reported again.
   */
  constructor(
    private readonly player: Player,
    private readonly history: History,
    private readonly told: Set<string>,
    private readonly retells: boolean,
  ) {
    this.effects = new EffectWatch(player.runtime.realm, '');
    this.outer = new Set(history.steps);
    this.addedAtLoad = builtinKeys(player.runtime.realm).map(([name]) => name);
  }

  ended(step: Step, { ending, value }: Outcome, args: unknown[]): void {
    const { player } = this;
    if (this.retells) this.seen.set(step.id, { ending, value: player.sketchOf(value) });
    if (!this.outer.has(step)) return;
    const observed: ObservedStep = { id: step.id, ending, value: this.outside(value) };
    const self = step.target?.$ === 'made' ? player.values.madeBy(step.target.id) : undefined;
    if (value === self && self !== undefined) observed.isSelf = true;
    if (args.some(isObject)) observed.args = args.map((arg) => this.outside(arg));
    const isLast = step === this.history.steps.at(-1);
    if (isLast && isObject(self)) observed.self = this.outside(self);
    const prints = this.effects.hasAny ? (this.effects.finish().prints ?? '') : '';
    if (prints.length > this.printed) observed.prints = prints.slice(this.printed);
    this.printed = prints.length;
    const polluted = isLast ? this.cleanBuiltins() : [];
    if (polluted.length > 0) observed.polluted = polluted;
    const tag = asTagged(observed.value)?.$;
    const hasAnswered = /^re(turns|solves)$/.test(ending) && tag !== 'undefined' && tag !== OBSERVED.object;
    if (self !== undefined && hasAnswered) this.noteReads();
    this.observed.steps.push(observed);
  }

  called(step: number, stub: number, args: unknown[], turn: Turn | undefined): void {
    const { answer } = turn ?? {};
    const gives = answer && 'value' in answer && asTagged(answer.value)?.$ !== 'undefined';
    this.observed.turns.push({
      step,
      stub,
      args: args.map((arg) => this.outside(arg)),
      ...(gives && { answer: JSON.stringify(answer) }),
    });
    if (!this.retells) return;
    const isRepeat = !turn || this.takenIds.has(turn.id);
    const id = isRepeat ? Math.max(...this.history.steps.flatMap(idsUnder), ...this.takenIds) + 1 : turn.id;
    this.takenIds.add(id);
    getOrCreate(this.taken, step, () => []).push({
      id,
      stub,
      args: args.map((arg) => this.player.sketchOf(arg)),
      steps: isRepeat ? [] : turn.steps,
      answer: answer ?? { ending: 'returns', value: { $: 'undefined' } },
    });
  }

  faulted(id: number, fault: Fault): void {
    this.observed.stopped ??= { id, fault };
  }

  result(played: PlayedStep[]): Observed<Fault> {
    const { observed, history } = this;
    for (const [i, step] of observed.steps.entries()) step.label = played[i]?.label;
    observed.traits = [...new Set(played.flatMap(({ traits }) => traits))];
    const retold = (step: Step): Step => ({ ...step, seen: this.seen.get(step.id), turns: this.taken.get(step.id) });
    return this.retells ? { ...observed, retold: { ...history, steps: history.steps.map(retold) } } : observed;
  }

  private outside(value: unknown): Value {
    const { runtime } = this.player;
    // A value that was never made raises its fault when it is looked at.
    if (runtime.faults.behindStandIn(value)) return BLANK;
    return outsideOf(runtime, value);
  }

  private noteReads(): void {
    for (const counts of this.player.runtime.counts)
      for (const name of counts.functions().flatMap(({ reads = [] }) => reads)) {
        if (this.told.has(name)) continue;
        this.told.add(name);
        this.observed.spokenFor = [...(this.observed.spokenFor ?? []), name];
      }
  }

  /** Removes what a step has added to the built-ins, which the next history would meet, and gives its names. */
  private cleanBuiltins(): string[] {
    const { realm } = this.player.runtime;
    return builtinKeys(realm).flatMap(([name, holder, key]) =>
      !this.addedAtLoad.includes(name) && Reflect.deleteProperty(holder, key) ? name : [],
    );
  }
}

/** The properties that code has assigned to the built-ins. They are enumerable, and the language's own are not. */
function builtinKeys(realm: Player['runtime']['realm']): [name: string, holder: object, key: string][] {
  const found: [string, object, string][] = [];
  for (const name of SHARED_BUILTINS) {
    const builtin = realm.builtin(name);
    for (const key of Object.keys(builtin)) found.push([`${name}.${key}`, builtin, key]);
    for (const key of Object.keys(builtin.prototype)) found.push([`${name}.prototype.${key}`, builtin.prototype, key]);
  }
  return found;
}

/**
 * The exports of a loaded file. A CommonJS file has a `default` only if `module.exports` is more than a plain object of
 * its named exports.
 */
export function exportsOf(loader: Loader, file: string): ExportedName[] {
  const [module, { realm, faults }] = [loader.open(file), loader.runtime];
  return [...new Set(module.names())].flatMap((name): ExportedName[] => {
    const value = name === '__esModule' ? undefined : module.read(name, false);
    if (faults.behindStandIn(value)) return [{ name, kind: 'object' }];
    const nature = Object(value) === value ? natureOf(realm, value as object) : 'data';
    const isHolder =
      !module.linkage &&
      value === module.commonJs.exports &&
      isObject(value) &&
      realm.prototypeOf(value) === realm.objectPrototype;
    if (name === '__esModule' || isHolder) return [];
    return [{ name, kind: nature === 'function' || nature === 'data' ? nature : 'object' }];
  });
}
