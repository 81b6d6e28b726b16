// What an execution has shown, as numbers, and how well its inputs read.

import { getOrCreate } from '../../collections.js';
import type { Point } from '../../protocol/compiled.js';
import { ARMS, hashOf, traitOf } from '../../protocol/traits.js';
import { asToken, hasFailed, type Step } from '../../steps/history.js';
import { asTagged, type Value } from '../../values/value.js';
import { looksAccidental } from './accidents.js';
import type { Execution, Scene, Taken } from './execution.js';
import { alternativesOf, fitsShape, hasGuess } from './fitting.js';
import { forEachInput, forEachPart, type Move, type Plan, paramAt, stubsOf } from './plan.js';

export interface Appraisal {
  plan: Plan;
  steps: Step[];
  /** The traits of the arms and boundaries that ran, but for those that other exports' calls cover. */
  arms: Set<number>;
  /** Finer things: the ways through each function, the kinds of inputs and outcomes, and which step followed which. */
  details: Set<number>;
  /** Lower for inputs that read better. */
  cost: number;
  /** Whether an input is one that few callers would pass. Such a history counts only for its branches. */
  isOdd: boolean;
  gaps: number[];
  hasObjects: boolean;
}

/** An earlier step that is likely to have changed its object. */
interface Effect {
  member: number;
  way: number;
  /** Its first argument, which is mostly a key. */
  subject: Value | undefined;
}

const ODD_COST = 25;
const UNSHOWN_COST = 60;
const MOST_KEYS = 40;
const MOST_DISTINCT = 4;

const mix = (a: number, b: number): number =>
  (Math.imul(a ^ (a >>> 15), 0x2c1b3c6d) + Math.imul(b + 1, 0x9e3779b1)) & 0x3fffffff;

function kindOf(value: Value | undefined): string {
  if (Array.isArray(value)) return `list ${Math.min(value.length, 3)}`;
  if (typeof value === 'number') return `number ${Math.sign(value)}`;
  if (!value || value === true) return String(value);
  return (
    asTagged(value)?.$ ?? (typeof value === 'object' ? `object ${Math.min(Object.keys(value).length, 2)}` : 'text')
  );
}

/**
 * Whether a step has an outcome in which a fault could show. One that only gives an object with methods has none until
 * a method is called.
 */
function shows({ step: { seen, turns }, givesObject }: Taken): boolean {
  return !!turns || !!seen?.args || (!!seen && !givesObject && asTagged(seen.value)?.$ !== 'undefined');
}

/** Whether it is likely to have changed its object, and not only asked it or been refused. */
function hasEffect({ move, step: { op, seen }, givesObject }: Taken): boolean {
  if (op === 'new' || op === 'get' || seen?.ending === 'throws' || seen?.value === false) return false;
  return givesObject || !!move.offer.site?.info.changes || asTagged(seen?.value)?.$ === 'undefined' || op === 'wait';
}

/** Whether an argument is one that the code's own checks are there to refuse. */
function hasMisfit({ args, signature }: Move): boolean {
  return args.some((arg, i) => {
    const shapes = alternativesOf(paramAt(signature, i)?.shape ?? { kind: 'unknown' });
    return shapes.some(({ kind }) => kind === 'misfit') && !shapes.some((each) => fitsShape(arg, each));
  });
}

export const isGuessed = ({ signature }: Move): boolean => signature.params.some(({ shape }) => hasGuess(shape));

export class Appraiser {
  private readonly hashes = new Map<string, number>();

  /** The covered traits that have run. */
  readonly revisited = new Set<number>();

  constructor(
    private readonly scene: Scene,
    /**
     * The traits that other exports' finds cover. Reaching one may lead on to new code, so it counts as a detail, but
     * not as an arm.
     */
    private readonly covered: ReadonlySet<number>,
  ) {}

  /**
   * Works out an execution's marks and cost. It drops the steps from the first whose outcome, such as `NaN`, comes from
   * a wrongly guessed type.
   */
  appraise({ taken, plan, gaps, objects }: Execution, isHad: (arm: number) => boolean): Appraisal {
    const isKnown = (arm: number): boolean => isHad(arm) || this.covered.has(arm);
    const { tokens } = this.scene.words;
    let [count, isOdd, guesses] = [0, false, false];
    for (const { move, step } of taken) {
      const { seen, turns = [] } = step;
      const fails = !!seen && hasFailed(seen);
      const outcome = JSON.stringify([fails ? null : seen, turns.map(({ args }) => args)]);
      const isAccident = looksAccidental(outcome, tokens);
      guesses ||= isGuessed(move);
      if (isAccident && guesses) break;
      const hasStubFailed = turns.some(({ answer }) => hasFailed(answer));
      isOdd ||= isAccident || hasStubFailed || hasMisfit(move);
      count++;
    }
    // Steps after the last that shows anything are kept only for code that nothing else has run.
    const showing = taken.slice(0, count).findLastIndex(shows) + 1;
    const hasNews = ({ counts }: Taken): boolean =>
      counts.some(([file, times]) => [...times.keys()].some((slot) => !isKnown(traitOf(this.hash(file), slot, false))));
    const endsUnshown = showing < count && (showing === 0 || taken.slice(showing, count).some(hasNews));
    const kept = taken.slice(0, endsUnshown ? count : showing);
    plan.moves = kept.map(({ move }) => move);
    const reading = this.reading(plan, kept);
    const appraisal: Appraisal = {
      plan,
      steps: kept.map(({ step }) => step),
      arms: new Set(),
      details: new Set(),
      isOdd: isOdd || reading.isOdd,
      cost: reading.cost + (isOdd ? ODD_COST : 0),
      gaps: [...gaps.values()],
      hasObjects: objects.length > 0,
    };
    const [effects, inputs] = [[] as Effect[], new Set<string>()];
    let isBlunted = false;
    for (const each of kept) {
      // After `push(1); push(1)` a wrong order can't show, nor a wrong sign after `add(0)`. So later steps then get no
      // marks for what came before them.
      const way = this.mark(each, isBlunted ? [] : effects, appraisal);
      if (!hasEffect(each)) continue;
      const { offer, args } = each.move;
      effects.push({ member: this.hash(offer.name), way, subject: args[0] });
      const isRepeat = args.length > 0 && inputs.size === inputs.add(offer.name + JSON.stringify(args)).size;
      isBlunted ||= isRepeat || args.includes(0);
    }
    if (endsUnshown) Object.assign(appraisal, { isOdd: true, cost: appraisal.cost + UNSHOWN_COST });
    if (appraisal.isOdd) appraisal.details.clear();
    return appraisal;
  }

  private hash(text: string): number {
    const known = this.hashes.get(text) ?? hashOf(text);
    this.hashes.set(text, known);
    return known;
  }

  /** Gives a number for the way that the step took. */
  private mark(taken: Taken, effects: Effect[], { arms, details, isOdd }: Appraisal): number {
    const { move, step, counts } = taken;
    const fn = this.hash(move.offer.site?.key ?? move.offer.name);
    const outcome = this.hash(`${step.seen?.ending} ${kindOf(step.seen?.value)}`);
    let way = fn;
    for (const [file, times] of counts) {
      const [points = [], fileHash] = [this.scene.stage.loader.modules.get(file)?.info?.points, this.hash(file)];
      for (const [slot, count] of times) {
        const { kind } = points[Math.floor(slot / ARMS)] as Point;
        const trait = traitOf(fileHash, slot, false);
        if (kind === 'comparison' && isOdd) continue;
        const isCovered = this.covered.has(trait);
        if (isCovered) this.revisited.add(trait);
        else arms.add(trait);
        if (kind === 'line' || kind === 'comparison') continue;
        way = (way + mix(trait, 0)) & 0x3fffffff;
        if (isCovered) {
          details.add(trait);
          continue;
        }
        if (count > 1 && !isOdd) arms.add(traitOf(fileHash, slot, true));
        if (count > 2) details.add(mix(trait, 3));
        details.add(mix(trait, outcome));
      }
    }
    details.add(mix(way, outcome));
    if (step.turns) details.add(mix(fn, Math.min(step.turns.length, 4)));
    for (const { steps } of step.turns ?? [])
      for (const deed of steps) details.add(mix(fn, this.hash(`${deed.target?.path}`)));
    // State shows in what follows what: an undo, then a push, then a redo.
    const after = (count: number): number => effects.slice(-count).reduce((sum, { member }) => mix(sum, member), fn);
    if (effects.length > 0 && shows(taken)) {
      details.add(mix(mix(effects.at(-1)?.way ?? 0, fn), outcome)).add(mix(after(2), way));
      // What was done under one key shows only to a question about that key.
      const cause = effects.findLast(({ subject }) => subject !== undefined && subject === move.args[0]);
      if (cause) details.add(mix(mix(fn, cause.way), outcome + 1));
      if (typeof step.seen?.value === 'object' && !hasEffect(taken)) details.add(after(3)).add(mix(after(3), outcome));
    }
    const { usual, tokens } = this.scene.words;
    const isTelling = !!step.seen?.value && step.seen.ending !== 'throws';
    const note = (name: string, kind: string): unknown =>
      details.add(mix(mix(fn, this.hash(`${name} ${kind}`)), Number(isTelling)));
    note('', `${move.args.length} arguments`);
    const keys = isTelling ? tokens.keys.slice(0, MOST_KEYS) : [];
    const texts = new Map<string, Set<Value>>();
    forEachInput(move, (part, name) => {
      if (Array.isArray(part) || typeof part === 'boolean') note(name, kindOf(part));
      if (typeof part !== 'string') return;
      if (usual.has(part)) getOrCreate(texts, name, () => new Set()).add(part.toLowerCase());
      if (usual.has(part)) note(name, `${part !== part.trim()} ${part !== part.toLowerCase()}`);
      // In `TABLE[key]` no branch shows which row was read, so each key gets a mark.
      for (const key of keys) if (part.includes(key)) note('key', key);
    });
    // A list of equal items hides a wrong order or a wrong limit.
    for (const [name, { size }] of texts)
      if (size > 1) note(name, `${Math.min(size, MOST_DISTINCT)} of ${move.args.length}`);
    return way;
  }

  private reading(plan: Plan, taken: Taken[]): { cost: number; isOdd: boolean } {
    const { usual } = this.scene.words;
    let [cost, isOdd] = [0, false];
    const weigh = (part: Value): void => {
      const isStrange =
        !usual.has(part) &&
        (typeof part === 'number'
          ? part < 0 || !Number.isInteger(part)
          : typeof part === 'string' && /[^\t\n\r -~]/.test(part));
      isOdd ||= isStrange;
      cost += isStrange ? ODD_COST : 1;
      // With 0, 1 or nothing, a wrong operator often gives the right result.
      if (part === 0 || part === 1 || part === '') cost += 1.5;
      else if (typeof part === 'number') cost += usual.has(part) ? 0 : 0.5 + String(part).replace(/0+$/, '').length / 3;
      else if (typeof part === 'string') cost += usual.has(part) ? part.length / 20 : 2 + part.length / 3;
      else if (asToken(part)) cost += 1;
    };
    for (const { move, step } of taken) {
      cost += 3 + (step.turns?.length ?? 0) / 2;
      forEachInput(move, weigh);
    }
    for (const { answers = [], failsAt, deed } of stubsOf(plan).flatMap((id) => plan.scripts.get(id) ?? [])) {
      forEachPart(answers, '', weigh);
      cost += (failsAt === undefined ? 0 : 8) + (deed ? 2 : 0);
    }
    return { cost, isOdd };
  }
}
