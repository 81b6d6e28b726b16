import type { Node } from 'oxc-parser';
import { isFunction, namePath, walk } from './ast.js';
import { mentionedNames } from './bindings.js';
import { type Dialect, parse } from './parse.js';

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

/** The top-level names that a CommonJS file hands to `exports` or `module.exports`. */
export function commonJsExports(body: Node[]): string[] {
  const values: Node[] = [];
  const collect = (value: Node): void => {
    if (value.type === 'ObjectExpression')
      for (const item of value.properties) collect(item.type === 'Property' ? item.value : item.argument);
    else if (value.type === 'AssignmentExpression') collect(value.right);
    else if (!isFunction(value) && value.type !== 'ClassExpression') values.push(value);
  };
  for (const statement of body) {
    const node = statement.type === 'ExpressionStatement' ? statement.expression : statement;
    if (node.type === 'AssignmentExpression' && /^(module\.)?exports\b/.test(namePath(node.left)?.join('.') ?? ''))
      collect(node.right);
  }
  return [...mentionedNames(values)];
}
