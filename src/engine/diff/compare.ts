// Decides whether two plays of one history differ on the outside.

import { groupBy } from '../../collections.js';
import { OBSERVED, type ObservedStep, type ObservedTurn } from '../../protocol/observed.js';
import { type History, mapTagged, type Step } from '../../steps/history.js';
import { isBlank } from '../../steps/sketch.js';
import { differences, type Leniency, rooted } from '../../values/compare.js';
import { asTagged, type Fields, isFields, type Value } from '../../values/value.js';
import type { Sides } from './changes.js';
import type { Sight } from './observe.js';

/** The part of a step that differs. `end`: it comes to an end on one side only. `member`: what it uses is gone. */
export type Part = 'outcome' | 'args' | 'self' | 'callbacks' | 'prints' | 'polluted' | 'end' | 'member';

export interface Mismatch {
  step: Step;
  part: Part;
  /** Whether V8 stopped one side, which an input that no caller would pass may also bring about. */
  isCrash: boolean;
}

/** `alike`: both sides ran it, and a caller couldn't tell them apart. `unjudged`: it says nothing of the change. */
export type Judgement = Mismatch | 'alike' | 'unjudged';

export interface Standard extends Leniency {
  /**
   * The fields that a method has read to give its answer, as `size()` reads `items`. The answer is compared instead, so
   * a refactor may rename or reshape them.
   */
  spokenFor: Set<string>;
}

/** A stub with such a name is taken to have an effect even if it returns a value, so the order of its calls matters. */
const ACTS =
  /^(save|set|put|post|send|insert|update|upsert|delete|remove|create|add|push|emit|write|publish|dispatch|notify|charge|commit|exec|execute|on)(?![a-z])/;

const hasCrashed = ({ ending, value }: ObservedStep): boolean =>
  /^(throws|rejects)$/.test(ending) && asTagged(value)?.$ === OBSERVED.crash;
const isVoid = ({ value }: ObservedStep): boolean => asTagged(value)?.$ === 'undefined';
const isEndless = (sight: Sight): boolean => {
  const fault = sight.stopped?.fault;
  return (fault?.kind === 'timeout' || fault?.kind === 'unsettled') && !fault.loading;
};

/**
 * Prepares two values for comparing. An instance keeps only the public fields that both sides have and that no method
 * answers for. V8's errors lose their messages, which hold the names of variables.
 */
function aligned(a: Value, b: Value, standard: Standard, isResult: boolean): [Value, Value] {
  if (isBlank(a) || isBlank(b)) return [null, null];
  const [left, right] = [asTagged(a), asTagged(b)];
  if (left?.$ === 'shared' || right?.$ === 'shared') {
    const [x, y] = aligned(
      left?.$ === 'shared' ? (left.value as Value) : a,
      right?.$ === 'shared' ? (right.value as Value) : b,
      standard,
      isResult,
    );
    return [
      left?.$ === 'shared' ? { ...(a as Fields), value: x } : x,
      right?.$ === 'shared' ? { ...(b as Fields), value: y } : y,
    ];
  }
  if (left?.$ === OBSERVED.crash && right?.$ === OBSERVED.crash) return [null, null];
  if (left?.$ === OBSERVED.object && right?.$ === OBSERVED.object) {
    const [before = {}, after = {}] = [left.props, right.props];
    // A primitive field of an object that a method returned is a part of that result, even if another method reads it.
    const isPlainAnswer = (key: string): boolean =>
      isResult && typeof before[key] !== 'object' && typeof before[key] === typeof after[key];
    const keys = Object.keys(before).filter(
      (key) => key in after && (!standard.spokenFor.has(key) || isPlainAnswer(key)),
    );
    const kept = (fields: Fields): Fields => Object.fromEntries(keys.map((key) => [key, fields[key] as Value]));
    return aligned(kept(before), kept(after), standard, isResult);
  }
  // Whether two places hold the very same instance is an internal detail, and no difference.
  const isHeldAgain = (x: typeof left, y: typeof left): boolean =>
    x?.$ === 'ref' && (y?.$ === 'ref' || y?.$ === OBSERVED.object);
  if (isHeldAgain(left, right) || isHeldAgain(right, left)) return [null, null];
  if (typeof a !== 'object' || typeof b !== 'object' || !a || !b || isFields(a) !== isFields(b)) return [a, b];
  const [x, y] = [a, b].map((each) => (Array.isArray(each) ? [...each] : { ...each })) as [Fields, Fields];
  for (const key of Object.keys(x))
    if (key !== '__proto__' && Object.hasOwn(y, key))
      [x[key], y[key]] = aligned(x[key] as Value, y[key] as Value, standard, isResult);
  // `Object.create(null)` and `{}` with the same entries count as equal.
  const plain = (value: Value): Value => {
    const tagged = asTagged(value);
    return tagged?.$ === 'Object' && tagged.class === null && !tagged.symbols && !('$' in (tagged.props ?? {}))
      ? (tagged.props ?? {})
      : value;
  };
  return [plain(x), plain(y)];
}

function differ(a: Value | undefined, b: Value | undefined, standard: Standard, isResult = false): boolean {
  if (a === undefined || b === undefined || a === b || JSON.stringify(a) === JSON.stringify(b)) return false;
  const [x, y] = aligned(a, b, standard, isResult);
  return differences(rooted(x), rooted(y), standard, 1).length > 0;
}

/** A stub's call as text. Objects among its arguments are compared apart, since they may differ inside. */
function questionOf({ stub, args }: ObservedTurn): string {
  const bare = mapTagged(args, ({ $ }) =>
    $ === OBSERVED.object || $ === OBSERVED.crash ? { $ } : undefined,
  ) as Value[];
  return JSON.stringify([stub, bare.slice(0, bare.findLastIndex((arg) => asTagged(arg)?.$ !== 'undefined') + 1)]);
}

/**
 * Whether a stub gave different answers for the same arguments, and one side called it more often than the other. The
 * results may then differ only because of the stub, as when one side caches the first answer.
 */
function dependsOnCounts(turns: Sides<ObservedTurn[]>): boolean {
  const [before, after] = [groupBy(turns.old, questionOf), groupBy(turns.new, questionOf)];
  return [...before].some(([question, asked]) => {
    const again = after.get(question) ?? asked;
    return asked.length !== again.length && new Set([...asked, ...again].map(({ answer }) => answer)).size > 1;
  });
}

function callbacksDiffer({ stubs }: History, turns: Sides<ObservedTurn[]>, standard: Standard): boolean {
  const all = [...turns.old, ...turns.new];
  const isCommand = ({ stub }: ObservedTurn): boolean =>
    !!stubs[stub]?.isCommand ||
    ACTS.test(stubs[stub]?.name ?? '') ||
    !all.some((turn) => turn.stub === stub && turn.answer);
  const isSame = (a: ObservedTurn, b: ObservedTurn | undefined): boolean => {
    const count = Math.max(a.args.length, b?.args.length ?? 0);
    const padded = ({ args }: ObservedTurn): Value =>
      Array.from({ length: count }, (_, i) => (i < args.length ? (args[i] as Value) : { $: 'undefined' }));
    return !!b && a.stub === b.stub && !differ(padded(a), padded(b), standard);
  };
  const [before, after] = [turns.old.filter(isCommand), turns.new.filter(isCommand)];
  if (before.length !== after.length || before.some((turn, i) => !isSame(turn, after[i]))) return true;
  // A side may skip or repeat a call that only asks for a value, as a cache does. It counts as a difference only if
  // each side makes a call that the other doesn't.
  const asksAlone = (these: ObservedTurn[], those: ObservedTurn[]): boolean =>
    these.some((turn) => !those.some((other) => isSame(turn, other)));
  return asksAlone(turns.old, turns.new) && asksAlone(turns.new, turns.old);
}

function differingPart(step: Step, old: ObservedStep, now: ObservedStep, standard: Standard): Part | undefined {
  const isMade = step.op !== 'new' && step.op !== 'value' && !now.isSelf;
  if (old.ending !== now.ending || differ(old.value, now.value, standard, isMade && step.target?.$ === 'made'))
    return 'outcome';
  if (differ(old.args, now.args, standard)) return 'args';
  if (differ(old.self, now.self, standard)) return 'self';
  if (`${old.polluted}` !== `${now.polluted}`) return 'polluted';
  // Printing counts only where the old call printed and returned nothing, so that a new debugging line is no
  // difference.
  return isVoid(old) && old.prints !== undefined && old.prints !== now.prints ? 'prints' : undefined;
}

export function judge(history: History, sights: Sides<Sight>, standard: Standard): Judgement {
  const turnsUntil = (test: (id: number) => boolean): Sides<ObservedTurn[]> => ({
    old: sights.old.turns.filter(({ step }) => test(step)),
    new: sights.new.turns.filter(({ step }) => test(step)),
  });
  const hasTurns = sights.old.turns.length + sights.new.turns.length > 0;
  if (hasTurns && dependsOnCounts(turnsUntil(() => true))) return 'unjudged';
  for (const [i, step] of history.steps.entries()) {
    const found = (part: Part, isCrash = false): Mismatch => ({ step, part, isCrash });
    const [old, now] = [sights.old, sights.new].map(({ steps, stopped }) =>
      stopped?.id === step.id ? undefined : steps[i],
    );
    if (!old || !now) {
      const [ended, other] = old ? [old, sights.new] : [now, sights.old];
      // After a time-out the sandbox reports no steps at all, so it is unknown which one hung. The last is blamed.
      const isLast = other.steps.length > 0 || history.steps.length === 1 || other.stopped?.fault.kind === 'timeout';
      if (ended && isEndless(other) && isLast && !(old ? sights.old : sights.new).stopped)
        return {
          step: other.stopped?.fault.kind === 'timeout' ? (history.steps.at(-1) as Step) : step,
          part: 'end',
          isCrash: true,
        };
      const isMember = step.target?.$ === 'made' || (step.target?.path.length ?? 0) > 1;
      const isGone =
        isMember &&
        !!old &&
        !hasCrashed(old) &&
        other.stopped?.fault.kind === 'crashed' &&
        /not a (function|constructor)|was called on undefined/.test(other.stopped.fault.how);
      return isGone ? found('member') : 'unjudged';
    }
    // Once both sides have crashed, the state that they leave is accidental, so later steps are not compared.
    if (hasCrashed(old) && hasCrashed(now)) return 'alike';
    const isCrash = hasCrashed(old) || hasCrashed(now);
    const part = differingPart(step, old, now, standard);
    if (part) return found(part, isCrash);
    if (
      hasTurns &&
      callbacksDiffer(
        history,
        turnsUntil((id) => id === step.id),
        standard,
      )
    )
      return found('callbacks');
  }
  return 'alike';
}
