import type { Node } from 'oxc-parser';
import { stringLiteral, walk } from '../syntax/ast.js';

function keyOf(key: Node, isComputed: boolean): string | undefined {
  return isComputed || key.type !== 'Identifier' ? stringLiteral(key) : key.name;
}

/** The names of the properties that code reads, and does more with than call. */
export function propertyReads(code: Node): string[] {
  const names = new Set<string | undefined>();
  walk(code, (node, parent) => {
    if (node.type === 'Property' && parent?.type === 'ObjectPattern') names.add(keyOf(node.key, node.computed));
    if (node.type !== 'MemberExpression') return;
    const isOnlyWritten = parent?.type === 'AssignmentExpression' && parent.left === node && parent.operator === '=';
    const isCalled = parent?.type === 'CallExpression' && parent.callee === node;
    if (!isOnlyWritten && !isCalled) names.add(keyOf(node.property, node.computed));
  });
  return [...names].filter((name) => name !== undefined);
}
