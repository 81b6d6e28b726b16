import type { ArrowFunctionExpression, Function as FunctionNode, Node } from 'oxc-parser';
import { oxcParser } from '../tools.js';

export type AnyFunction = FunctionNode | ArrowFunctionExpression;

export function isFunction(node: Node | null | undefined): node is AnyFunction {
  const type = node?.type;
  return type === 'FunctionDeclaration' || type === 'FunctionExpression' || type === 'ArrowFunctionExpression';
}

let childKeys: Map<string, string[]> | undefined;

/** Every pass over the code goes through here, for every node, and counting loops are the quickest before V8 optimises. */
export function forEachChild(node: Node, visit: (child: Node) => void): void {
  childKeys ??= new Map(Object.entries(oxcParser().visitorKeys));
  const keys = childKeys.get(node.type) ?? [];
  for (let k = 0; k < keys.length; k++) {
    const child = (node as unknown as Record<string, Node | (Node | null)[] | null | undefined>)[keys[k] as string];
    if (!child) continue;
    if (!Array.isArray(child)) visit(child);
    else for (let i = 0; i < child.length; i++) if (child[i]) visit(child[i] as Node);
  }
}

/** A literal, or an array or object of such. It names no variable and runs no code, and is most of a large probe. */
export function isPlainData(node: Node | null): boolean {
  switch (node?.type) {
    case 'Literal':
      return true;
    case 'ArrayExpression':
      return node.elements.every(isPlainData);
    case 'ObjectExpression':
      return node.properties.every((each) => each.type === 'Property' && !each.computed && isPlainData(each.value));
    default:
      return false;
  }
}

/** Visits every node, parents first. `visit` returns `false` to skip a node's children. */
export function walk(node: Node, visit: (node: Node, parent: Node | undefined) => unknown, parent?: Node): void {
  if (visit(node, parent) !== false) forEachChild(node, (child) => walk(child, visit, node));
}

/** The expression inside parentheses and type assertions. */
export function unwrap(node: Node): Node {
  switch (node.type) {
    case 'ParenthesizedExpression':
    case 'TSAsExpression':
    case 'TSSatisfiesExpression':
      return unwrap(node.expression);
    default:
      return node;
  }
}

/** `['a', 'b', 'c']` for `a.b.c`; `undefined` for anything but such a chain of names. */
export function namePath(node: Node): string[] | undefined {
  if (node.type === 'Identifier') return [node.name];
  if (node.type === 'ThisExpression') return ['this'];
  if (node.type !== 'MemberExpression') return undefined;
  const key = node.computed ? stringLiteral(node.property) : (node.property as { name: string }).name;
  const object = namePath(node.object);
  return object && key !== undefined ? [...object, key] : undefined;
}

export function stringLiteral(node: Node | null | undefined): string | undefined {
  if (node?.type === 'Literal' && typeof node.value === 'string') return node.value;
  if (node?.type === 'TemplateLiteral' && node.expressions.length === 0)
    return node.quasis[0]?.value.cooked ?? undefined;
  return undefined;
}

/** The name in an import, an export or a key, where it may be written as a string. */
export function nameOf(node: Node): string {
  return node.type === 'Identifier' ? node.name : String((node as { value?: unknown }).value ?? '');
}

export function isRequire(node: Node): node is Node & { type: 'CallExpression' } {
  return node.type === 'CallExpression' && node.callee.type === 'Identifier' && node.callee.name === 'require';
}

/** The declaration inside an `export`, or else the statement itself. */
export function declarationOf(statement: Node): Node {
  const exported = statement.type === 'ExportNamedDeclaration' || statement.type === 'ExportDefaultDeclaration';
  return (exported && statement.declaration) || statement;
}
