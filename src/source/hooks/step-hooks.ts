// In a case that jinsta wrote, each statement that uses one of the case's variables is one direct call, whichever
// function answers it. So a getter may become a field, and a factory a class. steps/print.ts writes such code.

import type { Node } from 'oxc-parser';
import { isFunction, unwrap, walk } from '../syntax/ast.js';
import { undeclaredNames } from '../syntax/bindings.js';
import { parse } from '../syntax/parse.js';
import { magicString } from '../tools.js';

const HOOKS = '__jinsta.steps';

function rootOf(node: Node): Node {
  if (node.type === 'MemberExpression') return rootOf(node.object);
  return node.type === 'CallExpression' || node.type === 'NewExpression' ? rootOf(node.callee) : node;
}

/** What a statement evaluates, without its `await` or the variable that takes the value. */
function actionOf(node: Node): Node {
  if (node.type === 'AwaitExpression') return actionOf(node.argument);
  return node.type === 'AssignmentExpression' && node.left.type === 'Identifier' ? actionOf(node.right) : node;
}

/** `imported` are the names that the case's imports declare. */
export function watchSteps(code: string, imported: string[]): string {
  const source = `(${code})`;
  const [statement] = parse(source, ['js']).program.body;
  if (statement?.type !== 'ExpressionStatement') return code;
  const probe = unwrap(statement.expression);
  const globals = [...undeclaredNames(probe)].filter((name) => !imported.includes(name));
  const edited = new (magicString().default)(source);
  const text = ({ start, end }: Node): string => source.slice(start, end);
  const memberText = (node: Node & { type: 'MemberExpression' }): string =>
    `${text(node.object)},${node.computed ? text(node.property) : JSON.stringify(text(node.property))}`;
  const isOwn = (node: Node): boolean => {
    const root = rootOf(node);
    return root.type === 'ThisExpression' || (root.type === 'Identifier' && !globals.includes(root.name));
  };

  const hooked = (node: Node): string | undefined => {
    const [only] = node.type === 'ArrayExpression' && node.elements.length === 1 ? node.elements : [];
    if (only?.type === 'SpreadElement') return `drain(${text(only.argument)})`;
    if (node.type === 'AssignmentExpression')
      return node.left.type === 'MemberExpression' ? `set(${memberText(node.left)},${text(node.right)})` : undefined;
    if (!isOwn(node)) return undefined;
    if (node.type === 'MemberExpression') return `get(${memberText(node)})`;
    if (node.type !== 'CallExpression' && node.type !== 'NewExpression') return undefined;
    const [{ callee }, args] = [node, `[${node.arguments.map(text)}]`];
    if (node.type === 'NewExpression') return `make(${text(callee)},${args},${JSON.stringify(text(callee))})`;
    return callee.type === 'MemberExpression'
      ? `invoke(${memberText(callee)},${args})`
      : `call(${text(callee)},${args},${JSON.stringify(text(callee))})`;
  };

  walk(probe, (node) => {
    const expression =
      node.type === 'ExpressionStatement' ? node.expression : node.type === 'VariableDeclarator' && node.init;
    const action = expression && actionOf(expression);
    const keepsArgument =
      node.type === 'ExpressionStatement' && /^kept\w* = (this|[\w$]+(\[\d+\])?);$/.test(text(node));
    const hook = action && !isFunction(action) && !keepsArgument && hooked(action);
    if (action && hook) edited.update(action.start, action.end, `${HOOKS}.${hook}`);
    return !hook;
  });
  return edited.toString().slice(1, -1);
}
