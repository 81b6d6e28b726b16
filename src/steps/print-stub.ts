// Writes a stub as a person would: one answer if it always gave the same, else by its arguments, else by its turn.

import { groupBy } from '../collections.js';
import { asTagged, type Value } from '../values/value.js';
import { answerTokens, hasFailed, type Stub, TURN, type Turn, tokensOf } from './history.js';
import { quoted } from './literal.js';
import type { Names } from './names.js';
import { indented, literalsIn, stepLines, waits } from './print-step.js';
import { parameterText, type Scope, type Variables } from './variables.js';

const MOST_CONDITIONS = 8;

/** A turn, and the statements that repeat it. */
interface Printed {
  turn: Turn;
  lines: string[];
}

const isPromised = ({ answer: { ending } }: Turn): boolean => ending !== 'returns' && ending !== 'throws';
const textOf = ({ lines }: Printed): string => lines.join('\n');

function answerLines(turn: Turn, scope: Scope, variables: Variables, isAsync: boolean): string[] {
  const { answer } = turn;
  if (answer.ending === 'pending') {
    const [resolve, reject] = [TURN.resolve, TURN.reject].map((key) => variables.keeperOf(turn, key));
    const settle = scope.names.claim(undefined, 'settle');
    if (!resolve && !reject) return ['return new Promise(() => undefined);'];
    return [`return new Promise((${reject ? '_, ' : ''}${settle}) => (${reject ?? resolve} = ${settle}));`];
  }
  const literals = literalsIn(scope, variables);
  const text = literals.of(answer.value);
  const fails = hasFailed(answer);
  if (isPromised(turn) && !isAsync)
    return [...literals.before, `return Promise.${fails ? 'reject' : 'resolve'}(${text});`];
  return fails || text !== 'undefined' ? [...literals.before, `${fails ? 'throw' : 'return'} ${text};`] : [];
}

function turnLines(turn: Turn, scope: Scope, variables: Variables, isAsync: boolean): string[] {
  const kept = [TURN.self, ...turn.args.keys()].map(String).flatMap((key) => {
    const keeper = variables.keeperOf(turn, key);
    return keeper ? `${keeper} = ${parameterText(key, scope.params)};` : [];
  });
  const steps = turn.steps.flatMap((step) => stepLines(step, scope, variables));
  return [...kept, ...steps, ...answerLines(turn, scope, variables, isAsync)];
}

function branch(condition: string, lines: string[]): string[] {
  const ended = /^(return|throw)\b/.test(lines.at(-1) ?? '') ? lines : [...lines, 'return;'];
  return ended.length === 1 ? [`if (${condition}) ${ended[0]}`] : [`if (${condition}) {`, ...indented(ended), '}'];
}

function primitiveText(value: Value | undefined): string | undefined {
  if (value === undefined || asTagged(value)?.$ === 'undefined') return 'undefined';
  if (typeof value === 'string') return value.length > 80 ? undefined : quoted(value);
  return typeof value !== 'object' || value === null ? String(value) : undefined;
}

/** Branches on one argument, or on all, where that tells the turns apart. The commonest group needs no condition. */
function byArguments([commonest = [], ...others]: Printed[][], params: string[]): string[] | undefined {
  const count = Math.max(...[commonest, ...others].flat().map(({ turn }) => turn.args.length));
  const places = Array.from({ length: count }, (_, i) => i);
  for (const tested of [...places.map((place) => [place]), places]) {
    const conditionOf = ({ turn }: Printed): string =>
      tested
        .filter((place) => primitiveText(turn.args[place]) !== undefined)
        .map((place) => `${parameterText(String(place), params)} === ${primitiveText(turn.args[place])}`)
        .join(' && ');
    const isWhole = ({ turn }: Printed): boolean =>
      tested.every((place) => primitiveText(turn.args[place]) !== undefined);
    const conditions = others.map((group) => [...new Set(group.map(conditionOf))]);
    const all = conditions.flat();
    const tellsApart = new Set(all).size === all.length && !commonest.some((each) => all.includes(conditionOf(each)));
    if (tested.length === 0 || all.length > MOST_CONDITIONS || !tellsApart || !others.flat().every(isWhole)) continue;
    const branches = others.flatMap((group, i) =>
      branch(`${conditions[i]?.join(' || ')}`, (group[0] as Printed).lines),
    );
    return [...branches, ...(commonest[0] as Printed).lines];
  }
  return undefined;
}

/** `before` declares what counts the turns. */
function byTurn(
  printed: Printed[],
  groups: Printed[][],
  name: string,
  names: Names,
): { before: string; body: string[] } {
  const isPlainAnswer = ({ turn, lines }: Printed): boolean =>
    answerTokens(turn).length === 0 &&
    lines.length <= 1 &&
    /^(return (?!new Promise|Promise\.)|$)/.test(lines[0] ?? '');
  if (printed.every(isPlainAnswer)) {
    const list = names.claim(`${name}Answers`, 'answers');
    const answers = printed.map(({ lines: [line] }) => line?.slice('return '.length, -1) ?? 'undefined');
    return { before: `const ${list} = [${answers.join(', ')}];`, body: [`return ${list}.shift();`] };
  }
  const [counter, [commonest = [], ...others]] = [names.claim(`${name}Turn`, 'turn'), groups];
  const branches = others.flatMap((group) => {
    const turns = group.map((each) => printed.indexOf(each) + 1);
    const condition = turns.length > 1 ? `[${turns.join(', ')}].includes(${counter})` : `${counter} === ${turns[0]}`;
    return branch(condition, (group[0] as Printed).lines);
  });
  return { before: `let ${counter} = 0;`, body: [`${counter}++;`, ...branches, ...(commonest[0] as Printed).lines] };
}

/** The declaration of the stub `name`, which has had these turns. */
export function stubLines(name: string, stub: Stub, turns: Turn[], variables: Variables): string[] {
  if (stub.expression !== undefined) return [`const ${name} = (${stub.params.join(', ')}) => ${stub.expression};`];
  const names = variables.top.names.inner();
  const params = stub.params.map((param) =>
    param.startsWith('...') ? `...${names.claim(param.slice(3), 'args')}` : names.claim(param, 'arg'),
  );
  const isAsync =
    turns.some(({ steps }) => steps.some(waits)) ||
    (turns.length > 0 && turns.every((turn) => isPromised(turn) && turn.answer.ending !== 'pending'));
  const printed = turns.map((turn) => ({
    turn,
    lines: turnLines(turn, { names: names.inner(), turn, params, own: new Map() }, variables, isAsync),
  }));
  const groups = [...groupBy(printed, textOf).values()].reverse().sort((a, b) => b.length - a.length);
  const chosen = groups.length > 1 ? byArguments(groups, params) : (printed[0]?.lines ?? []);
  const { before, body } = chosen
    ? { before: undefined, body: chosen }
    : byTurn(printed, groups, name, variables.top.names);
  const usesThis = turns.some((turn) => {
    const tokens = [...turn.steps.flatMap(tokensOf), ...answerTokens(turn)];
    const isThis = tokens.some((token) => token.$ === 'made' && token.id === turn.id && token.path[0] === TURN.self);
    return isThis || variables.keeperOf(turn, TURN.self);
  });
  const head = `const ${name} = ${isAsync ? 'async ' : ''}${usesThis ? `function (${params.join(', ')})` : `(${params.join(', ')}) =>`}`;
  const lines =
    body.length > 1 ? [`${head} {`, ...indented(body), '};'] : [`${head} {${body[0] ? ` ${body[0]} ` : ''}};`];
  return before ? [before, ...lines] : lines;
}
