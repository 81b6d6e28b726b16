import { parseSync, Visitor } from 'oxc-parser';

const SWAPS = {
  '+': '-',
  '-': '+',
  '*': '/',
  '/': '*',
  '<': '>=',
  '>': '<=',
  '<=': '>',
  '>=': '<',
  '===': '!==',
  '!==': '===',
  '==': '!=',
  '!=': '==',
  '&&': '||',
  '||': '&&',
};

/** Every one-token fault of a file: a swapped operator, a flipped boolean, a number that is one more. */
export function faultsIn(file, source) {
  const faults = [];
  const operator = ({ left, right, operator: from }) => {
    const between = source.slice(left.end, right.start);
    if (SWAPS[from] && between.trim() === from)
      faults.push({ file, at: left.end + between.indexOf(from), from, to: ` ${SWAPS[from]} ` });
  };
  const literal = ({ start, value, raw }) => {
    if (typeof value === 'boolean' || typeof value === 'number')
      faults.push({ file, at: start, from: raw, to: String(typeof value === 'number' ? value + 1 : !value) });
  };
  new Visitor({ BinaryExpression: operator, LogicalExpression: operator, Literal: literal }).visit(
    parseSync(file, source).program,
  );
  return faults;
}

export const withFault = (source, { at, from, to }) => source.slice(0, at) + to + source.slice(at + from.length);

/** The same order on every run. */
export function shuffled(items, seed) {
  let state = seed;
  const next = () => {
    state = (state * 48271) % 2147483647;
    return state;
  };
  return items
    .map((item) => [next(), item])
    .sort(([a], [b]) => a - b)
    .map(([, item]) => item);
}
