// A hook knows which function's text it is in, but not which of the closures that were made from that text. So it is
// given the function itself, or the object that holds it: by its variable if it has one, and else through a box.

import type { Node } from 'oxc-parser';
import { type AnyFunction, isFunction, namePath, unwrap, walk } from '../syntax/ast.js';
import { boundNames, varNames } from '../syntax/bindings.js';

/** Whether code at this place may run more than once. */
function isRepeated(ancestors: readonly Node[]): boolean {
  return ancestors.some((node) => isFunction(node) || /^(For|While|DoWhile)|^PropertyDefinition$/.test(node.type));
}

const parentOf = (ancestors: readonly Node[]): Node | undefined =>
  ancestors.findLast(({ type }) => type !== 'ParenthesizedExpression');

/**
 * Whether the value is used right where it is made, as in `(() => {})()`. No other code gets it, so it needs no box.
 */
function isUsedOnTheSpot(node: Node, parent: Node | undefined): boolean {
  const subject = parent && ('callee' in parent ? parent.callee : 'object' in parent ? parent.object : undefined);
  return (
    (!!subject && unwrap(subject) === node) ||
    parent?.type === 'SpreadElement' ||
    parent?.type === 'ExpressionStatement'
  );
}

/** The variable that holds a function, as its own body sees it. */
export function ownVariable(node: AnyFunction, ancestors: readonly Node[]): string | undefined {
  const name = node.id?.name ?? boundVariable(node, parentOf(ancestors));
  const shadows = name && [...node.params.flatMap(boundNames), ...(node.body ? varNames(node.body) : [])];
  return shadows && !shadows.includes(name) ? name : undefined;
}

function boundVariable(node: Node, parent: Node | undefined): string | undefined {
  const isAssigned = parent?.type === 'AssignmentExpression' || parent?.type === 'AssignmentPattern';
  const target =
    parent?.type === 'VariableDeclarator' ? parent.id : isAssigned && unwrap(parent.right) === node && parent.left;
  return target && target.type === 'Identifier' ? target.name : undefined;
}

/**
 * Whether a function needs a box of its own. One with a name or a variable is found by that, and a member through its
 * object.
 */
export function functionNeedsBox(node: AnyFunction, ancestors: readonly Node[]): boolean {
  const parent = parentOf(ancestors);
  const isMember = /^(Property|MethodDefinition|PropertyDefinition|ExportDefaultDeclaration)$/.test(`${parent?.type}`);
  const isMethod = parent?.type === 'AssignmentExpression' && namePath(parent.left)?.includes('prototype');
  if (node.id || boundVariable(node, parent) || isMember || isMethod) return false;
  return isRepeated(ancestors) && !isUsedOnTheSpot(node, parent);
}

/** The box is made by an arrow, within which there can be no `await` or `yield`. */
function pauses(node: Node): boolean {
  let found = false;
  walk(node, (part) => {
    found ||= part.type === 'AwaitExpression' || part.type === 'YieldExpression';
    return !found && !isFunction(part);
  });
  return found;
}

export function objectNeedsBox(node: Node & { type: 'ObjectExpression' }, ancestors: readonly Node[]): boolean {
  const holdsFunction = node.properties.some((each) => each.type === 'Property' && isFunction(unwrap(each.value)));
  return holdsFunction && isRepeated(ancestors) && !isUsedOnTheSpot(node, parentOf(ancestors)) && !pauses(node);
}
