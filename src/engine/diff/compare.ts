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
  /** The fields that a method answers for. They are inside, and may be renamed, reshaped or hold other values. */
  spokenFor: Set<string>;
}

/** A stub of such a name does something, whatever it answers. */
const ACTS =
  /^(save|set|put|post|send|insert|update|upsert|delete|remove|create|add|push|emit|write|publish|dispatch|notify|charge|commit|exec|execute|on)(?![a-z])/;

const hasCrashed = ({ ending, value }: ObservedStep): boolean =>
  /^(throws|rejects)$/.test(ending) && asTagged(value)?.$ === OBSERVED.crash;
const isVoid = ({ value }: ObservedStep): boolean => asTagged(value)?.$ === 'undefined';
const isEndless = (sight: Sight): boolean => {
  const fault = sight.stopped?.fault;
  return (fault?.kind === 'timeout' || fault?.kind === 'unsettled') && !fault.loading;
};

/** Objects become their fields that are evidence on both sides, and V8's errors lose their texts. */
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
    // A number or a text in an object that a call gave is its answer, even if a method reads it too.
    const isPlainAnswer = (key: string): boolean =>
      isResult && typeof before[key] !== 'object' && typeof before[key] === typeof after[key];
    const keys = Object.keys(before).filter(
      (key) => key in after && (!standard.spokenFor.has(key) || isPlainAnswer(key)),
    );
    const kept = (fields: Fields): Fields => Object.fromEntries(keys.map((key) => [key, fields[key] as Value]));
    return aligned(kept(before), kept(after), standard, isResult);
  }
  // Which parts of an object are shared is inside as well.
  const isHeldAgain = (x: typeof left, y: typeof left): boolean =>
    x?.$ === 'ref' && (y?.$ === 'ref' || y?.$ === OBSERVED.object);
  if (isHeldAgain(left, right) || isHeldAgain(right, left)) return [null, null];
  if (typeof a !== 'object' || typeof b !== 'object' || !a || !b || isFields(a) !== isFields(b)) return [a, b];
  const [x, y] = [a, b].map((each) => (Array.isArray(each) ? [...each] : { ...each })) as [Fields, Fields];
  for (const key of Object.keys(x))
    if (key !== '__proto__' && Object.hasOwn(y, key))
      [x[key], y[key]] = aligned(x[key] as Value, y[key] as Value, standard, isResult);
  // No caller tells a table without a prototype from an object, but by what it holds.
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

/** Whether a stub gave two answers to one question, and the sides asked it more or less often. A pure one would hide that. */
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
  // One side may spare a question, or ask it again. Only another question in its place is another behaviour.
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
  // A new debugging line fails nothing.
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
      // A time-out is not told by step, and takes the results of all the steps with it.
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
    // What a crash leaves behind is nobody's intention.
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
