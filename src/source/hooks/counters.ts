// The hooks that count which lines and branches run, and how near a comparison comes to its boundary.

import type { Node } from 'oxc-parser';
import type { Point } from '../../protocol/compiled.js';
import { isFunction, namePath, unwrap } from '../syntax/ast.js';
import type { Wrapping } from './quoting.js';

const HOLDS_STATEMENT = /^(If|For|ForIn|ForOf|While|DoWhile|With)Statement$/;
const RUNS_NOTHING = /^(FunctionDeclaration|EmptyStatement|BlockStatement)$/;

const isStatement = (node: Node): boolean =>
  /(Statement|Declaration)$/.test(node.type) && !('directive' in node && node.directive);
const isOrdering = (node: Node | undefined): boolean =>
  node?.type === 'BinaryExpression' && /^[<>]=?$/.test(node.operator);

function branchWrapping(node: Node, parent: Node, add: (kind: Point['kind']) => number): Wrapping | undefined {
  if (parent.type === 'LogicalExpression') {
    const hook = parent.operator === '??' ? 'present' : 'test';
    return [`__jinsta.${hook}(${add(parent.left === node ? 'branch' : 'operand')},(`, '))'];
  }
  const decides = 'test' in parent && parent.test === node && parent.type !== 'SwitchCase';
  return decides && unwrap(node).type !== 'Literal' ? [`__jinsta.test(${add('branch')},(`, '))'] : undefined;
}

/**
 * No hook may go into `for (const x of list || [])` or `const [x] = list || []`, where it would change V8's message.
 * This code goes in front of the loop or the declarator instead, and looks at the left operand without running a getter.
 */
export function countAhead(node: Node, parent: Node, addBranch: () => number): string | undefined {
  const isLoop = node.type === 'ForOfStatement' && parent.type !== 'LabeledStatement';
  const destructures = node.type === 'VariableDeclarator' && node.id.type === 'ArrayPattern';
  const subject = isLoop ? node.right : destructures ? node.init : null;
  const choice = subject && unwrap(subject);
  if (choice?.type !== 'LogicalExpression') return undefined;
  const left = unwrap(choice.left);
  const [root, ...keys] = namePath(left.type === 'ChainExpression' ? left.expression : left) ?? [];
  if (!root) return undefined;
  const hook = choice.operator === '??' ? 'present' : 'test';
  const count = `__jinsta.${hook}(${addBranch()},__jinsta.peek(${root},${JSON.stringify(keys)}))`;
  return isLoop ? `if(${count},0);else ` : `{}=[${count}],`;
}

/** The hook that goes around a node in a function, if any. `add` makes a point and gives its number. */
export function counterWrapping(node: Node, parent: Node, add: (kind: Point['kind']) => number): Wrapping | undefined {
  if (isStatement(node)) {
    const opensCase = parent.type === 'SwitchCase' && parent.consequent[0] === node;
    const hit = (): string => (RUNS_NOTHING.test(node.type) ? '' : `__jinsta.hit(${add('line')});`);
    if (parent.type === 'BlockStatement' || parent.type === 'SwitchCase')
      return [`;${opensCase ? `__jinsta.hit(${add('case')});` : ''}${hit()}`, ''];
    const isBody =
      HOLDS_STATEMENT.test(parent.type) && node.type !== 'VariableDeclaration' && !RUNS_NOTHING.test(node.type);
    return isBody ? [`{${hit()}`, '}'] : undefined;
  }
  if (isFunction(parent)) return parent.body === node ? [`(__jinsta.hit(${add('line')}),`, ')'] : undefined;
  if (parent.type === 'BinaryExpression' && isOrdering(parent))
    return [
      parent.left === node ? '__jinsta.left((' : `__jinsta.right(${add('comparison')},__jinsta.leftOperand,(`,
      '))',
    ];
  return branchWrapping(node, parent, add);
}
