// Turns a difference into a verdict, so that every reporter can print it.

import { OBSERVED, type ObservedStep } from '../../protocol/observed.js';
import { asToken, type History, isCall, mapTagged, memberOf, type Term, withSteps } from '../../steps/history.js';
import { asProbe, printIfPossible } from '../../steps/print.js';
import { SavedCall } from '../../store/records.js';
import type { Call, Result } from '../../values/call.js';
import { show } from '../../values/display.js';
import { asStep, labelOf } from '../../values/function-path.js';
import type { Value } from '../../values/value.js';
import type { Named as Rule } from '../judge/rules/rule.js';
import type { Verdict } from '../judge/verdict.js';
import type { Part } from './compare.js';
import type { Sight } from './observe.js';
import type { Difference } from './trials.js';

const RULES: Record<Part | 'export', Rule> = {
  outcome: { name: 'result-differs', says: 'The call returns, throws, resolves to or yields another value.' },
  args: { name: 'arguments-differ', says: 'The call leaves its arguments in another state.' },
  self: { name: 'this-differs', says: 'The call leaves `this` in another state.' },
  prints: { name: 'printed-result', says: 'A call that gives nothing back prints other text than it did.' },
  callbacks: { name: 'callbacks-differ', says: 'The call does something else with the functions that it was given.' },
  polluted: { name: 'builtins-differ', says: 'The call adds other properties to the built-in prototypes.' },
  end: { name: 'endless', says: 'The call comes to an end on one side only.' },
  member: { name: 'member-removed', says: 'An object has lost a public method.' },
  export: { name: 'export-removed', says: 'An export is gone, and no other has its name or its code.' },
};

/** A value that is displayed as this text, without quotes. */
const words = (text: string): Value => ({ $: 'HTML', value: text });

function displayed(value: Value): Value {
  return mapTagged(value, ({ $, class: name, value: message = '', props = {} }) => {
    if ($ === OBSERVED.crash) return { $: 'Error', class: name ?? 'Error', value: { message } };
    if ($ === OBSERVED.object) return name ? { $: 'Object', class: name, props: displayed(props) } : displayed(props);
    return $ === 'blank' ? words('…') : undefined;
  });
}

/** Namesakes are numbered, as they are in the probe. */
function stubName({ stubs }: History, id: number): string {
  const name = stubs[id]?.name ?? 'function';
  const earlier = Object.entries(stubs).filter(([other, stub]) => stub.name === name && Number(other) < id).length;
  return earlier > 0 ? `${name}${earlier + 1}` : name;
}

function displayedTerm(term: Term, history: History): Value {
  return mapTagged(term, (tagged) => {
    const token = asToken(tagged as unknown as Term);
    if (token?.$ === 'stub') return { $: 'function', value: stubName(history, token.id) };
    return token && words(token.$ === 'builtin' ? token.name : token.$ === 'made' ? '…' : token.path.join('.'));
  });
}

function resultOf({ history, judgement: { step, part } }: Difference, { steps, turns }: Sight): Result {
  const seen: ObservedStep | undefined = steps.find(({ id }) => id === step.id);
  if (!seen || (part === 'member' && seen.ending === 'throws'))
    return { returns: words(part === 'end' ? 'does not end in time' : 'is gone') };
  if (part === 'polluted')
    return { returns: words(seen.polluted ? `sets ${seen.polluted.join(', ')}` : 'leaves the built-ins alone') };
  if (part === 'callbacks') {
    const calls = turns
      .filter((turn) => turn.step === step.id)
      .map(({ stub, args }) => `${stubName(history, stub)}(${args.map((arg) => show(displayed(arg))).join(', ')})`);
    return { returns: words(`calls ${calls.join(', ') || 'nothing'}`) };
  }
  return {
    [seen.ending]: displayed(seen.value),
    ...(part === 'args' && { args: displayed(seen.args ?? []) }),
    ...(part === 'self' && { this: displayed(seen.self ?? null) }),
    ...(part === 'prints' && { prints: seen.prints ?? '' }),
  } as Result;
}

/** The new side's history, as far as the step that differs. */
export function retoldOf({ history, sights, judgement }: Difference): History {
  const whole = sights.new.retold ?? history;
  return withSteps(whole, whole.steps.slice(0, whole.steps.findIndex(({ id }) => id === judgement.step.id) + 1));
}

function probeOf(difference: Difference): Verdict['probe'] {
  const history = retoldOf(difference);
  if (history.steps.filter(isCall).length === 1 && Object.keys(history.stubs).length === 0) return undefined;
  const printed = printIfPossible(history);
  return printed && { file: printed.file, code: asProbe(printed) };
}

/** Its place is the changed line that it goes back to. */
export function verdictOf(difference: Difference): Verdict {
  const { history, sights, judgement, cause } = difference;
  const { step, part } = judgement;
  const label = (sights.new.steps.find(({ id }) => id === step.id) ?? sights.old.steps.find(({ id }) => id === step.id))
    ?.label;
  const member = memberOf(step);
  // An export goes by the name that its caller knows, and a method by its class too.
  const isOwnName = !!label && (!member || member === 'default' || labelOf(label.fn).endsWith(`.${member}`));
  const fn = step.op === 'drain' ? '[...iterator]' : isOwnName ? label.fn : asStep(member ?? 'function');
  const start = history.steps.find(({ target }) => target?.$ === 'export')?.target;
  const file = cause?.change.file ?? (start?.$ === 'export' ? start.file : '');
  const inputs = { file, fn, args: step.args.map((arg) => displayedTerm(arg, history)) };
  const [old, current] = [sights.old, sights.new].map(
    (sight): Call => ({ ...inputs, result: resultOf(difference, sight) }),
  ) as [Call, Call];
  return {
    block: 'replay',
    status: 'regressed',
    rule: RULES[part],
    kind: step.op === 'get' || step.op === 'drain' ? 'expression' : 'direct',
    file,
    fn,
    line: cause?.line ?? null,
    caseName: null,
    saved: SavedCall.from(old),
    current,
    probe: probeOf(difference),
  };
}

export function removalOf(file: string, name: string): Verdict {
  const call = (text: string): Call => ({ file, fn: asStep(name), args: [], result: { returns: words(text) } });
  return {
    block: 'replay',
    status: 'regressed',
    rule: RULES.export,
    kind: 'expression',
    file,
    fn: asStep(name),
    line: null,
    caseName: null,
    saved: SavedCall.from(call('exported')),
    current: call('not exported'),
  };
}
