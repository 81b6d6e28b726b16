// A history: how an object, a closure or a module was made, and what outside code then did with it.

import { asTagged, type Fields, type Tagged, type Value } from '../values/value.js';

/** A property's name, or a well-known symbol's. */
export type Key = string | { symbol: string };

/** What an earlier step gave, or a stub was given, and the properties that lead on from there. */
export interface Made {
  $: 'made';
  id: number;
  path: Key[];
}

/** What a file exports. The first key is the export's name. */
export interface Export {
  $: 'export';
  file: string;
  path: Key[];
}

/** A function that no caller can reach, by its path in its file. Only a call that is saved alone may have one. */
export interface Internal {
  $: 'internal';
  file: string;
  fn: string;
  path: Key[];
}

export type Reference = Made | Export | Internal;

/** What stands in a term where no data can. */
export type Token = Reference | { $: 'stub'; id: number } | { $: 'builtin'; name: string };

/** A stored value in which tokens may stand. */
export type Term = Value;

export type Settlement = 'returns' | 'throws' | 'resolves' | 'rejects';

/** How a step ended when it was first taken. The values are sketches. */
export interface Seen {
  ending: Settlement;
  value: Value;
  /** The arguments after the call, where they are data and it changed them. */
  args?: Value[];
}

export interface Step {
  /** Steps and turns are numbered together, in the order in which they began. */
  id: number;
  /**
   * `drain` takes all that an iterator has. `await` waits for the promise that `target` is, and has its value take its
   * place. `wait` lets time pass. `value` gives its one argument a name, since later steps need the very same object.
   */
  op: 'call' | 'new' | 'get' | 'set' | 'drain' | 'await' | 'wait' | 'value';
  target?: Reference;
  /** For a call: its `this`, where that is not what holds the target. */
  self?: Term;
  args: Term[];
  /** Whether the caller waited for the promise that it gave before it went on. */
  awaits?: true;
  /** For `wait`. */
  ms?: number;
  /** The time that the code read. */
  now?: number;
  /** The random numbers that it drew. */
  draws?: number[];
  /** Absent where nobody looked. */
  seen?: Seen;
  /** The class of what it gave, to name that by. */
  gives?: string;
  /** For a step outside any stub: the calls of stubs from its start until the next such step. */
  turns?: Turn[];
}

/** The properties of a turn, besides its arguments by index. The last two settle the promise that it left pending. */
export const TURN = { self: 'this', resolve: 'resolve', reject: 'reject' } as const;

/** One call of a stub. */
export interface Turn {
  id: number;
  stub: number;
  /** Sketches of the arguments that the stub can see. */
  args: Value[];
  /** What the stub did meanwhile. */
  steps: Step[];
  answer: { ending: Settlement; value: Term } | { ending: 'pending' };
}

/** A function that the caller handed in. */
export interface Stub {
  name: string;
  /** The last may be a rest parameter, with its dots. */
  params: string[];
  /** Set where its calls could not be seen, so that nothing is known of its answers. */
  isBlind?: true;
  /** Set where it did something with its arguments besides answering, so that the order of its calls matters. */
  isCommand?: true;
  /** For one that only computes with its arguments: the expression that it returns. It has no turns. */
  expression?: string;
}

/** Stands among a history's globals for the random numbers that each file drew as it loaded, by file. */
export const LOAD_DRAWS = 'Math.random()';

export interface History {
  steps: Step[];
  stubs: Record<number, Stub>;
  /** The globals with plain data that the code reads and Node doesn't have. */
  globals?: Fields;
}

const TOKENS = new Set(['made', 'export', 'internal', 'stub', 'builtin']);

/** How many arguments a function with these parameters can see. */
export const seenBy = (params: string[]): number =>
  params.at(-1)?.startsWith('...') ? Number.POSITIVE_INFINITY : params.length;

export const asTerm = (token: Token): Term => token as unknown as Term;

export function asToken(term: Term | undefined): Token | undefined {
  return TOKENS.has(asTagged(term)?.$ as string) ? (term as unknown as Token) : undefined;
}

/** Whether the case that is printed from a history has a direct call for this step. */
export function isCall({ op }: Step): boolean {
  return op !== 'await' && op !== 'wait' && op !== 'value';
}

/** Whether a step, or a stub's answer, ended by throwing or rejecting. */
export function hasFailed({ ending }: { ending: Turn['answer']['ending'] }): boolean {
  return ending === 'throws' || ending === 'rejects';
}

/** The term with each tagged part replaced by what `replace` gives for it, if anything. */
export function mapTagged(term: Term, replace: (tagged: Tagged) => Term | undefined): Term {
  if (typeof term !== 'object' || term === null) return term;
  const mapped = (part: Term): Term => mapTagged(part, replace);
  const mapFields = (fields: Fields): Fields =>
    Object.fromEntries(Object.entries(fields).map(([key, part]) => [key, mapped(part)]));
  if (Array.isArray(term)) return term.map(mapped);
  const tagged = asTagged(term);
  if (!tagged) return mapFields(term);
  const replaced = replace(tagged);
  if (replaced !== undefined) return replaced;
  const copy = { ...term };
  if (tagged.value !== undefined) copy.value = mapped(tagged.value);
  if (tagged.props) copy.props = mapFields(tagged.props);
  if (tagged.symbols) copy.symbols = mapped(tagged.symbols);
  return copy;
}

export function tokensIn(term: Term | undefined, found: Token[] = []): Token[] {
  if (typeof term !== 'object' || term === null) return found;
  const [token, tagged] = [asToken(term), asTagged(term)];
  if (token) found.push(token);
  else {
    const parts = tagged ? [tagged.value, Object.values(tagged.props ?? {}), tagged.symbols] : Object.values(term);
    for (const part of parts) tokensIn(part, found);
  }
  return found;
}

/** The tokens that a step itself uses, leaving its turns aside. */
export function tokensOf({ target, self, args }: Step): Token[] {
  return tokensIn([self ?? null, args], target ? [target] : []);
}

export function answerTokens({ answer }: Turn): Token[] {
  return 'value' in answer ? tokensIn(answer.value) : [];
}

/** A step, and those that stubs took under it. */
export function stepsUnder(step: Step): Step[] {
  return [step, ...(step.turns ?? []).flatMap(({ steps }) => steps)];
}

/** The tokens that a step and its turns use. */
export function tokensUnder(step: Step): Token[] {
  return [...stepsUnder(step).flatMap(tokensOf), ...(step.turns ?? []).flatMap(answerTokens)];
}

/** The ids that later steps may refer to because of this one. */
export function idsUnder(step: Step): number[] {
  return [...stepsUnder(step), ...(step.turns ?? [])].map(({ id }) => id);
}

export function neededIds(step: Step): number[] {
  return tokensUnder(step).flatMap((token) => (token.$ === 'made' ? token.id : []));
}

/** The history with only the given steps, less those that need what another would have made. */
export function withSteps(history: History, steps: Step[]): History {
  const [kept, known, stubs] = [[] as Step[], new Set<number>(), {} as History['stubs']];
  for (const step of steps) {
    const own = idsUnder(step);
    if (!neededIds(step).every((id) => known.has(id) || own.includes(id))) continue;
    kept.push(step);
    for (const id of own) known.add(id);
    const used = tokensUnder(step).flatMap((token) => (token.$ === 'stub' ? token.id : []));
    for (const id of [...used, ...(step.turns ?? []).map(({ stub }) => stub)]) stubs[id] = history.stubs[id] as Stub;
  }
  return { ...history, steps: kept, stubs };
}

/** The steps that did, when the history was played, what they had been seen to do. */
export function fittingSteps({ steps }: History, played: { id: number; fits: boolean }[]): Step[] {
  const fitting = new Set(played.filter(({ fits }) => fits).map(({ id }) => id));
  return steps.filter(({ id }) => fitting.has(id));
}

/** Histories of one run of a program as one, in the order in which their steps were taken. */
export function joined(histories: History[]): History {
  const steps = new Map(histories.flatMap((each) => each.steps).map((step) => [step.id, step]));
  const globals = histories.findLast((each) => each.globals)?.globals;
  return {
    steps: [...steps.values()].sort((a, b) => a.id - b.id),
    stubs: Object.assign({}, ...histories.map(({ stubs }) => stubs)),
    ...(globals && { globals }),
  };
}

/** The name of the member or export that a step uses. */
export function memberOf({ target }: Step): string | undefined {
  const key = target?.path.at(-1);
  return typeof key === 'object' ? `[Symbol.${key.symbol}]` : key;
}
