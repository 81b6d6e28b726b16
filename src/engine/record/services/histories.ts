// Turns the histories that need the outside world into takes.

import { type Exchange, isAlike, sortedJson } from '../../../resources/exchange.js';
import { type History, isCall, joined, memberOf, type Step, withSteps } from '../../../steps/history.js';
import { printIfPossible } from '../../../steps/print.js';
import { fits, withSketchedErrors } from '../../../steps/sketch.js';
import { type FunctionRef, outcomeOf } from '../../../values/call.js';
import { isRedacted } from './redaction.js';
import { RECORDED, type Script, type Take } from './script.js';

const SLACK_MS = 2000;
const EXACT = { ignoreKeys: [], tolerance: 0 };

/**
 * Has each call be awaited before the next begins. A replay assigns each query to the latest direct call, so calls must
 * not overlap.
 */
export function oneAfterAnother(history: History): History {
  const waits = history.steps.filter(({ op }) => op === 'await');
  const steps = history.steps.flatMap((step): Step[] => {
    const wait = waits.find(({ target }) => target?.$ === 'made' && target.id === step.id);
    if (wait) return [{ ...step, awaits: true, seen: wait.seen, gives: wait.gives }];
    return step.op === 'await' ? [] : [step];
  });
  return { ...history, steps };
}

/**
 * False where a step needs an unexported function, or a stub takes steps of its own. Those would be direct calls within
 * a direct call, and a replay couldn't tell whose query it hears.
 */
export function isReplayable({ steps }: History): boolean {
  const isPlain = ({ target, turns = [] }: Step): boolean =>
    target?.$ !== 'internal' && turns.every((turn) => turn.steps.length === 0);
  return steps.every(isPlain);
}

export function stepTake(step: Step, label: FunctionRef | undefined, exchanges: Exchange[]): Take {
  const { id, seen } = step;
  return {
    id,
    label,
    exchanges,
    title: memberOf(step) ?? '',
    slackMs: SLACK_MS,
    mayChange: true,
    lacksSecret: exchanges.some(isRedacted),
    repeats({ result }, { calls }) {
      const { kind, value = null } = outcomeOf(result);
      const given = withSketchedErrors(value);
      const isSame = (before: typeof value, now: typeof value): boolean =>
        fits(before, now, EXACT) || isAlike(sortedJson(before), sortedJson(now), SLACK_MS);
      const callbacks = calls.filter((call) => call.kind === 'callback').map(({ args }) => withSketchedErrors(args));
      const callsBack = (step.turns ?? []).every(({ args }) => callbacks.some((now) => isSame(args, now)));
      return callsBack && !!seen && kind === seen.ending && isSame(seen.value, given);
    },
  };
}

/** `times` has, by step, when it first asked. */
export function historyScript(histories: History[], times: Map<number, number>): Script {
  const whole = joined(histories);
  return {
    print(takes, setsClock) {
      const byId = new Map(takes.map((take) => [take.id, take]));
      const steps = whole.steps
        .filter((step) => !isCall(step) || byId.has(step.id))
        .map((step) => ({ ...step, now: setsClock ? (step.now ?? times.get(step.id)) : undefined }));
      const history = withSteps(whole, steps);
      const printed = printIfPossible(history, RECORDED);
      if (!printed) return undefined;
      const { file, imports, code, commands } = printed;
      const written = { commands: commands.length > 0 ? commands : undefined, globals: history.globals };
      return { file, imports, code, written, takes: history.steps.flatMap(({ id }) => byId.get(id) ?? []) };
    },
  };
}
