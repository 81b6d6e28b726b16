import type { Node } from 'oxc-parser';
import { assignedExport } from '../analyse/visibility.js';
import { unwrap } from '../syntax/ast.js';

/** The jump that would change nothing in a statement's place, since it ends a function, a loop's body or a `switch`. */
function endOf(node: Node, ancestors: readonly Node[], at = ancestors.length - 1): string | undefined {
  const parent = ancestors[at] as Node;
  const isLast = (list: Node[]): boolean => list.at(-1) === node;
  if (parent.type === 'SwitchStatement') return isLast(parent.cases) ? 'break' : undefined;
  if (/Function/.test(parent.type)) return 'return';
  if (/^(For|While|DoWhile)/.test(parent.type)) return 'continue';
  const goesOut =
    parent.type === 'IfStatement' ||
    (parent.type === 'BlockStatement' && isLast(parent.body)) ||
    (parent.type === 'SwitchCase' && isLast(parent.consequent));
  return goesOut ? endOf(parent, ancestors, at - 1) : undefined;
}

/** Whether a node is a statement whose loss would be a small fault. */
export function isDroppable(node: Node, ancestors: readonly Node[]): boolean {
  switch (node.type) {
    case 'ThrowStatement':
      return true;
    case 'ReturnStatement':
      return !!node.argument || endOf(node, ancestors) !== 'return';
    case 'BreakStatement':
      return !!node.label || endOf(node, ancestors) !== 'break';
    case 'ContinueStatement':
      return !!node.label || endOf(node, ancestors) !== 'continue';
    case 'ExpressionStatement': {
      const does = unwrap(node.expression);
      // Dropping `super()` or an export would break the whole class or file, which is no small fault.
      if (does.type === 'CallExpression' && does.callee.type === 'Super') return false;
      if (does.type === 'AssignmentExpression' && assignedExport(does.left)) return false;
      return does.type !== 'Identifier' && does.type !== 'Literal';
    }
    default:
      return false;
  }
}
