import type { Node } from 'oxc-parser';
import type { InstanceField } from '../../protocol/compiled.js';
import { type AnyFunction, declarationOf, isFunction, namePath } from '../syntax/ast.js';

function fieldOf(name: string, value: Node | null): InstanceField {
  if (value?.type === 'ArrayExpression') return { name, type: 'Array' };
  if (value?.type === 'ObjectExpression') return { name, type: 'Object' };
  const made = value?.type === 'NewExpression' && namePath(value.callee)?.join('.');
  return made === 'Map' || made === 'Set' ? { name, type: made } : { name };
}

/** The fields that a function's own statements always give `this`. */
function assignedBy({ body }: AnyFunction): InstanceField[] {
  return (body?.type === 'BlockStatement' ? body.body : []).flatMap((statement) => {
    const node = statement.type === 'ExpressionStatement' ? statement.expression : statement;
    if (node.type !== 'AssignmentExpression') return [];
    const [holder, key, deeper] = namePath(node.left) ?? [];
    return holder === 'this' && key && !deeper ? [fieldOf(key, node.right)] : [];
  });
}

function fieldsOf(node: Node | null): InstanceField[] {
  if (isFunction(node)) return assignedBy(node);
  if (node?.type !== 'ClassDeclaration' && node?.type !== 'ClassExpression') return [];
  return node.body.body.flatMap((member) => {
    if (member.type === 'MethodDefinition' && member.kind === 'constructor') return assignedBy(member.value);
    if (!('key' in member) || member.static || member.computed) return [];
    if (member.key.type === 'PrivateIdentifier') return [{ name: `#${member.key.name}` }];
    return member.type === 'PropertyDefinition' && member.key.type === 'Identifier'
      ? [fieldOf(member.key.name, member.value)]
      : [];
  });
}

/** By top-level class or constructor, the fields that each of its instances is given. */
export function instanceFields(body: Node[]): Record<string, InstanceField[]> {
  const named = body.map(declarationOf).flatMap((node): [Node | null, Node | null][] => {
    if (node.type === 'VariableDeclaration') return node.declarations.map(({ id, init }) => [id, init]);
    if (node.type === 'ExpressionStatement' && node.expression.type === 'AssignmentExpression') {
      const { left, right } = node.expression;
      const key = left.type === 'MemberExpression' ? left.property : left;
      return [[('id' in right && right.id) || key, right]];
    }
    return 'id' in node ? [[node.id as Node | null, node]] : [];
  });
  const entries = named.map(([id, value]) => [id?.type === 'Identifier' ? id.name : '', fieldsOf(value)] as const);
  return Object.fromEntries(entries.filter(([, fields]) => fields.length > 0));
}
