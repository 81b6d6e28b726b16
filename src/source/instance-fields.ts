import type { Node } from 'oxc-parser';
import { type AnyFunction, declarationOf, isFunction, namePath } from './ast.js';

/** The fields that a function's own statements always give `this`. */
function assignedBy({ body }: AnyFunction): string[] {
  return (body?.type === 'BlockStatement' ? body.body : []).flatMap((statement) => {
    const node = statement.type === 'ExpressionStatement' ? statement.expression : statement;
    const [holder, key, deeper] = (node.type === 'AssignmentExpression' && namePath(node.left)) || [];
    return holder === 'this' && key && !deeper ? [key] : [];
  });
}

function fieldsOf(node: Node | null): string[] {
  if (isFunction(node)) return assignedBy(node);
  if (node?.type !== 'ClassDeclaration' && node?.type !== 'ClassExpression') return [];
  return node.body.body.flatMap((member) => {
    if (member.type === 'MethodDefinition' && member.kind === 'constructor') return assignedBy(member.value);
    if (!('key' in member) || member.static || member.computed) return [];
    if (member.key.type === 'PrivateIdentifier') return [`#${member.key.name}`];
    return member.type === 'PropertyDefinition' && member.key.type === 'Identifier' ? [member.key.name] : [];
  });
}

/** By top-level class or constructor, the fields that each of its instances is given. */
export function instanceFields(body: Node[]): Record<string, string[]> {
  const named = body.map(declarationOf).flatMap((node): [Node | null, Node | null][] => {
    if (node.type === 'VariableDeclaration') return node.declarations.map(({ id, init }) => [id, init]);
    return 'id' in node ? [[node.id as Node | null, node]] : [];
  });
  const entries = named.map(([id, value]) => [id?.type === 'Identifier' ? id.name : '', fieldsOf(value)] as const);
  return Object.fromEntries(entries.filter(([, fields]) => fields.length > 0));
}
