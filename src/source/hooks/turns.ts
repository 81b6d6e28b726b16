// The hooks that count each loop's turns, so that an endless one is found without waiting for its time to run out.

import type { Node } from 'oxc-parser';
import { namePath, unwrap } from '../syntax/ast.js';
import type { Wrapping } from './quoting.js';

type Loop = Node & { body: Node; test?: Node | null };

const isLoop = (node: Node | undefined): node is Loop =>
  /^(For|ForIn|ForOf|While|DoWhile)Statement$/.test(node?.type ?? '');
const unlabelled = (node: Node): Node => (node.type === 'LabeledStatement' ? unlabelled(node.body) : node);

/** An expression as it is with every mutant's switch off. */
function unswitched(given: Node): Node {
  const node = unwrap(given);
  if (node.type !== 'ConditionalExpression' || node.test.type !== 'CallExpression') return node;
  return namePath(node.test.callee)?.[0] === '__jinsta' ? unswitched(node.alternate) : node;
}

/** Code that reads an operand's value and does nothing else, where there is such code. */
function reading(given: Node): string | undefined {
  const node = unswitched(given);
  if (node.type === 'UpdateExpression') return reading(node.argument);
  if (node.type === 'Literal') return typeof node.value === 'number' ? `${node.value}` : undefined;
  if (node.type === 'BinaryExpression' && /^[-+*/]$/.test(node.operator)) {
    const operands = [reading(node.left), reading(node.right)];
    return operands.every(Boolean) ? `(${operands.join(node.operator)})` : undefined;
  }
  return namePath(node)?.reduce((code, key) => `${code}?.[${JSON.stringify(key)}]`);
}

/** The pairs of values, such as a counter and its bound, that end a loop when they meet. */
function boundsOf(given: Node): string[] {
  const test = unswitched(given);
  if (test.type === 'LogicalExpression') return test.operator === '&&' ? [test.left, test.right].flatMap(boundsOf) : [];
  const compares = test.type === 'BinaryExpression' && /^([<>]=?|!==?)$/.test(test.operator);
  const pair = compares ? [reading(test.left), reading(test.right)] : [reading(test), '0'];
  return pair.every(Boolean) ? (pair as string[]) : [];
}

/** Each run of a loop has a count of its own: a function that is only called very often is not endless. */
export function turnWrapping(node: Node, parent: Node | undefined): Wrapping | undefined {
  const blocks: string[] = [];
  if (isLoop(parent) && parent.body === node)
    blocks.push(
      `{if(__jinsta.turn(++__jturns))__jinsta.examine(__jturns,[${parent.test ? boundsOf(parent.test) : ''}]);`,
    );
  // Nothing may stand between a label and its loop.
  if (parent?.type !== 'LabeledStatement' && isLoop(unlabelled(node))) blocks.push('{let __jturns=0;');
  return blocks.length > 0 ? [blocks.join(''), '}'.repeat(blocks.length)] : undefined;
}
