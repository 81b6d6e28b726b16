import type { Node } from 'oxc-parser';
import { declarationOf, forEachChild, isFunction, isPlainData, walk } from './ast.js';

/** The variables that a pattern declares or assigns. */
export function boundNames(pattern: Node | null): string[] {
  switch (pattern?.type) {
    case 'Identifier':
      return [pattern.name];
    case 'ObjectPattern':
      return (pattern.properties as Node[]).flatMap((item) => boundNames(item.type === 'Property' ? item.value : item));
    case 'ArrayPattern':
      return (pattern.elements as (Node | null)[]).flatMap(boundNames);
    case 'AssignmentPattern':
      return boundNames(pattern.left);
    case 'RestElement':
      return boundNames(pattern.argument);
    default:
      return [];
  }
}

export function declaredNames(statement: Node): string[] {
  const node = declarationOf(statement);
  switch (node.type) {
    case 'VariableDeclaration':
      return node.declarations.flatMap((declarator) => boundNames(declarator.id));
    case 'FunctionDeclaration':
    case 'ClassDeclaration':
      return node.id ? [node.id.name] : [];
    case 'ImportDeclaration':
      return node.specifiers.map((specifier) => specifier.local.name);
    default:
      return [];
  }
}

export function assignedNames(node: Node): string[] {
  if (node.type === 'AssignmentExpression') return boundNames(node.left);
  return node.type === 'UpdateExpression' ? boundNames(node.argument) : [];
}

/** The `var`s of a function's body, outside the functions within it. */
export function varNames(body: Node): Set<string> {
  const names = new Set<string>();
  walk(body, (node) => {
    if (node.type === 'VariableDeclaration' && node.kind === 'var')
      for (const name of declaredNames(node)) names.add(name);
    return !isFunction(node) && !node.type.endsWith('Expression');
  });
  return names;
}

function isPropertyName(node: Node, parent: Node | undefined): boolean {
  if (!parent || ('computed' in parent && parent.computed)) return false;
  if ('key' in parent && parent.key === node) return !('value' in parent && parent.value === node);
  return ('property' in parent && parent.property === node) || ('label' in parent && parent.label === node);
}

/** The classic JSX runtimes use these without naming them. */
const JSX_FACTORIES = ['React', 'h', 'Fragment'];

/** Every name that may refer to a variable, whatever its scope. */
export function mentionedNames(nodes: Node[]): Set<string> {
  const names = new Set<string>();
  for (const root of nodes) {
    walk(root, (node, parent) => {
      if (node.type === 'JSXElement' || node.type === 'JSXFragment') for (const name of JSX_FACTORIES) names.add(name);
      if ((node.type === 'Identifier' || node.type === 'JSXIdentifier') && !isPropertyName(node, parent))
        names.add(node.name);
    });
  }
  return names;
}

const undeclared = new WeakMap<Node, Set<string>>();

/** The names that a function or program uses and doesn't declare. Blocks are not told apart from their function. */
export function undeclaredNames(scope: Node): Set<string> {
  const known = undeclared.get(scope);
  if (known) return known;
  const used = new Set<string>();
  undeclared.set(scope, used);
  const declared = isFunction(scope) ? ['arguments', ...[scope.id, ...scope.params].flatMap(boundNames)] : [];
  const visit = (node: Node, parent: Node | undefined): boolean => {
    if (isPlainData(node)) return false;
    if (node.type.endsWith('Declaration')) declared.push(...declaredNames(node));
    if (node.type === 'CatchClause') declared.push(...boundNames(node.param));
    if (node.type === 'Identifier' && !isPropertyName(node, parent)) used.add(node.name);
    if (isFunction(node)) for (const name of undeclaredNames(node)) used.add(name);
    return !isFunction(node) && node.type !== 'MetaProperty';
  };
  forEachChild(scope, (child) => walk(child, visit, scope));
  for (const name of declared) used.delete(name);
  return used;
}
