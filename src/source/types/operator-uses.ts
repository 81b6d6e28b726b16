// What operators and conditions show about their operands.

import type { Node } from 'oxc-parser';
import { namePath, stringLiteral } from '../syntax/ast.js';
import { type Kind, Slot } from './demands.js';
import { bare, constantOf, keysOfTable } from './examples.js';

export interface Reader {
  of(node: Node | null | undefined): Slot;
  resolved(node: Node): Node;
  likens(slot: Slot, node: Node): void;
}

const TYPES = /^(string|number|boolean|function|object)$/;

/** A value that is asked whether it is there may be left out. */
function condition(reader: Reader, node: Node | null): Slot {
  return Object.assign(reader.of(node), { isOptional: true });
}

/** `one` is compared for equality with `other`. */
function equate(reader: Reader, one: Node, other: Node): Slot {
  const inner = bare(one);
  const asksType = inner.type === 'UnaryExpression' && inner.operator === 'typeof';
  const slot = reader.of(asksType ? inner.argument : one);
  const type = asksType ? stringLiteral(other) : undefined;
  if (type === 'undefined' || namePath(other)?.[0] === 'undefined') slot.isOptional = true;
  else if (type && TYPES.test(type)) slot.tests.add(type as Kind);
  else if (constantOf(other) === null) slot.tests.add('null');
  if (!asksType) reader.likens(slot, other);
  return slot;
}

function binary(reader: Reader, operator: string, left: Node, right: Node): Slot {
  const result = new Slot();
  if (/^[!=]==?$/.test(operator)) {
    equate(reader, left, right);
    equate(reader, right, left);
    return result;
  }
  const [a, b] = [reader.of(left), reader.of(right)];
  if (operator === 'instanceof') a.tests.add(`class ${namePath(right)?.at(-1)}`);
  else if (operator === 'in') {
    const name = stringLiteral(left);
    if (name) b.part(name).isOptional = true;
    b.hints.add(name ? 'object' : 'keyed');
    for (const key of keysOfTable(reader.resolved(right))) a.samples.add(key);
  } else
    for (const [slot, other] of [
      [a, right],
      [b, left],
    ] as const) {
      const constant = constantOf(reader.resolved(other));
      if (/^[<>]=?$/.test(operator)) {
        slot.hints.add('ordered');
        reader.likens(slot, other);
        if (constant === 0) slot.samples.add(-2);
      } else if (!/^\+=?$/.test(operator)) slot.needs.add('number');
      else if (typeof constant === 'string' || typeof constant === 'number') slot.hints.add(typeof constant as Kind);
      else slot.hints.add('ordered');
    }
  return result;
}

function logical(reader: Reader, operator: string, left: Node, right: Node): Slot {
  const [a, b, result] = [condition(reader, left), reader.of(right), new Slot()];
  b.flowsTo.add(result);
  if (operator.startsWith('&&')) return result;
  a.flowsTo.add(result);
  reader.likens(a, right);
  return result;
}

/** Gives nothing for a node that is neither an operation nor a condition. */
export function useOperator(reader: Reader, node: Node): Slot | undefined {
  const result = new Slot();
  switch (node.type) {
    case 'BinaryExpression':
    case 'LogicalExpression':
    case 'AssignmentExpression':
      return (/^(\|\||&&|\?\?)/.test(node.operator) ? logical : binary)(reader, node.operator, node.left, node.right);
    case 'UnaryExpression':
    case 'UpdateExpression':
      if (node.operator === '!') condition(reader, node.argument).hints.add('boolean');
      else if (/^[-+~]/.test(node.operator)) reader.of(node.argument).needs.add('number');
      else reader.of(node.argument);
      return result;
    case 'AwaitExpression':
      return Object.assign(reader.of(node.argument), { isAwaited: true });
    case 'TemplateLiteral':
      for (const each of node.expressions) reader.of(each).hints.add('ordered');
      return result;
    case 'IfStatement':
    case 'ConditionalExpression':
      condition(reader, node.test).hints.add('boolean');
      for (const arm of [node.consequent, node.alternate]) reader.of(arm).flowsTo.add(result);
      return result;
    case 'SwitchStatement':
      for (const each of node.cases) {
        if (each.test) equate(reader, node.discriminant, each.test);
        reader.of(each);
      }
      return result;
    case 'CallExpression': {
      // Older code checks its arguments with `assert.equal(typeof x, 'string')`.
      const [one, other] = node.arguments;
      if (one && other && /^assert\.\w*[eE]qual$/.test(namePath(node.callee)?.join('.') ?? ''))
        equate(reader, one, other);
      return undefined;
    }
    default:
      return undefined;
  }
}
