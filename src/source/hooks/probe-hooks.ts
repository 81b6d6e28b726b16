import type { Node } from 'oxc-parser';
import { isFunction } from '../syntax/ast.js';

/** A statement of the probe itself whose value nothing uses, and whose error no `catch` of the probe waits for. */
function isBare(node: Node, ancestors: readonly Node[]): boolean {
  const closes = node.type === 'ReturnStatement' && isFunction(ancestors.at(-3));
  if (!closes && (node.type !== 'ExpressionStatement' || node.directive)) return false;
  const caught = ancestors.some(
    (each, i) => each.type === 'TryStatement' && each.handler && each.block === ancestors[i + 1],
  );
  return !caught && ancestors.filter(isFunction).length === 1;
}

/** The hook that goes around the last of `ancestors` in a probe, if any. */
export function probeWrapping(
  ancestors: readonly Node[],
  imported: string[],
): [open: string, close: string] | undefined {
  const node = ancestors.at(-1) as Node;
  const parent = ancestors.at(-2);
  if (isBare(node, ancestors)) return ['try{', '}catch(__je){__jinsta.bare(__jc,__je)}'];
  const call = ancestors.at(-3);
  if (node.type === 'Identifier' && parent?.type === 'MemberExpression' && parent.object === node && !parent.computed) {
    const calls = call?.type === 'CallExpression' && call.callee === parent && !call.optional && !parent.optional;
    return calls && imported.includes(node.name)
      ? ['__jinsta.holder(', `,${JSON.stringify(node.name)},"${parent.property.name}")`]
      : undefined;
  }
  if (parent?.type !== 'CallExpression') return undefined;
  if (parent.callee === node && !parent.optional) {
    const name = node.type === 'Identifier' ? node.name : node.type === 'CallExpression' ? 'The result' : undefined;
    return name && name !== 'eval' ? ['__jinsta.callee(', `,${JSON.stringify(name)})`] : undefined;
  }
  const maybeUndefined = ['Identifier', 'UnaryExpression', 'MemberExpression', 'CallExpression'].includes(node.type);
  return parent.arguments.at(-1) === node && maybeUndefined
    ? [`__jinsta.lastOf(${parent.arguments.length},`, ')']
    : undefined;
}
