import type { Node } from 'oxc-parser';
import type { Exported } from '../../values/call.js';
import { isFunction, namePath, walk } from '../syntax/ast.js';
import { mentionedNames } from '../syntax/bindings.js';
import { type Dialect, parse } from '../syntax/parse.js';
import type { Links } from './linkage.js';

// What a file lets other files see.

/** By class name, the members that TypeScript declares `private` or `protected`. Compiled code no longer says. */
export function hiddenMembers(source: string, languages: Dialect['lang'][]): Map<string, string[]> {
  const members = new Map<string, string[]>();
  if (!languages[0]?.startsWith('ts') || !/\b(private|protected)\s/.test(source)) return members;
  walk(parse(source, languages).program, (node) => {
    if (node.type !== 'ClassDeclaration' && node.type !== 'ClassExpression') return;
    const names = members.get(node.id?.name ?? '') ?? [];
    members.set(node.id?.name ?? '', names);
    for (const member of node.body.body) {
      const parameters = member.type === 'MethodDefinition' && member.kind === 'constructor' ? member.value.params : [];
      for (const each of [member, ...parameters] as Node[]) {
        const isHidden = 'accessibility' in each && each.accessibility && each.accessibility !== 'public';
        const name = isHidden ? memberName(each) : undefined;
        if (name) names.push(name);
      }
    }
  });
  return members;
}

function memberName(node: Node): string | undefined {
  if (node.type === 'TSParameterProperty') return memberName(node.parameter);
  if (node.type === 'AssignmentPattern') return memberName(node.left);
  if ('key' in node) return memberName(node.key as Node);
  return node.type === 'Identifier' ? node.name : undefined;
}

/** The export that an assignment to `target` makes. It has no name where it lies deeper, as in `exports.a.b`. */
export function assignedExport(target: Node): { as: string | undefined } | undefined {
  const path = namePath(target) ?? [];
  const [root, key = 'default', deeper] = path[0] === 'module' ? path.slice(1) : path;
  return root === 'exports' ? { as: deeper ? undefined : key } : undefined;
}

/** The top-level names that a file exports, each with the name that it goes by outside, if that is another. */
export function exportedNames(body: Node[], links: Links | undefined): Map<string, Exported> {
  const exported = new Map<string, Exported>();
  const add = (name: string, as: string | undefined): void => {
    if (as === name) exported.set(name, true);
    else if (!exported.has(name)) exported.set(name, as ?? true);
  };
  const collect = (value: Node, as: string | undefined): void => {
    if (value.type === 'Identifier') add(value.name, as);
    else if (value.type === 'AssignmentExpression') collect(value.right, as);
    else if (value.type === 'ObjectExpression') {
      for (const item of value.properties) {
        const isExport = as === 'default' && !links && item.type === 'Property' && !item.computed;
        collect(item.type === 'Property' ? item.value : item.argument, isExport ? memberName(item.key) : undefined);
      }
    } else if (isFunction(value) || value.type === 'ClassExpression') {
      if (value.id && as === 'default') add(value.id.name, as);
    } else for (const name of mentionedNames([value])) add(name, undefined);
  };
  for (const [i, variable] of links?.variables.entries() ?? []) add(variable, links?.locals[i]);
  for (const statement of body) {
    const node = statement.type === 'ExpressionStatement' ? statement.expression : statement;
    const assigned = node.type === 'AssignmentExpression' && assignedExport(node.left);
    if (assigned) collect(node.right, assigned.as);
    else if (node.type === 'ExportDefaultDeclaration' && node.declaration.type === 'Identifier')
      collect(node.declaration, 'default');
  }
  return exported;
}
