// Finds what a file may hand on of its imports. One that it only calls stays its own business.

import type { Node } from 'oxc-parser';
import { isRequire, nameOf, stringLiteral, walk } from '../syntax/ast.js';

/** Without a `name`, it is the whole module. */
export interface PassedOn {
  specifier: string;
  name?: string;
}

const isCallee = (node: Node, parent: Node | undefined): boolean =>
  (parent?.type === 'CallExpression' || parent?.type === 'NewExpression') && parent.callee === node;

/** It goes by names and not by scopes, and so may find too much, but never too little. */
export function passedOnIn(program: Node): PassedOn[] {
  const passed: PassedOn[] = [];
  const parents = new Map<Node, Node | undefined>();
  const variables = new Map<string, PassedOn[]>();
  const bindings = new Set<Node>();
  const bind = (local: Node & { name: string }, imported: PassedOn, declaration: Node): void => {
    variables.set(local.name, [...(variables.get(local.name) ?? []), imported]);
    walk(declaration, (node) => bindings.add(node));
  };
  /** Goes from a whole module to the export that is read from it. */
  const narrowed = (node: Node, imported: PassedOn): [Node, PassedOn] => {
    const parent = parents.get(node);
    const isMember = parent?.type === 'MemberExpression' && parent.object === node && !parent.computed;
    return isMember && !imported.name ? [parent, { ...imported, name: nameOf(parent.property) }] : [node, imported];
  };
  const use = (node: Node, imported: PassedOn): void => {
    if (!isCallee(node, parents.get(node))) passed.push(imported);
  };
  const takeRequired = (node: Node, imported: PassedOn): void => {
    const parent = parents.get(node);
    const id = parent?.type === 'VariableDeclarator' ? parent.id : undefined;
    const isExported = parents.get(parents.get(parent as Node) as Node)?.type === 'ExportNamedDeclaration';
    if (id?.type === 'Identifier' && !isExported) bind(id, imported, id);
    else if (id?.type !== 'ObjectPattern' || imported.name || isExported) use(node, imported);
    else {
      for (const each of id.properties) {
        if (each.type !== 'Property' || each.computed || each.value.type !== 'Identifier') passed.push(imported);
        else bind(each.value, { ...imported, name: nameOf(each.key) }, each);
      }
    }
  };

  walk(program, (node, parent) => parents.set(node, parent));
  for (const node of parents.keys()) {
    const required = isRequire(node) ? stringLiteral(node.arguments[0]) : undefined;
    const loaded = node.type === 'ImportExpression' ? stringLiteral(node.source) : undefined;
    if (required !== undefined) takeRequired(...narrowed(node, { specifier: required }));
    else if (loaded !== undefined) passed.push({ specifier: loaded });
    else if (node.type === 'ExportAllDeclaration') passed.push({ specifier: node.source.value });
    else if (node.type === 'ExportNamedDeclaration' && node.source) {
      for (const { local } of node.specifiers) passed.push({ specifier: node.source.value, name: nameOf(local) });
    } else if (node.type === 'ImportDeclaration') {
      for (const each of node.specifiers) {
        const name = each.type === 'ImportSpecifier' ? nameOf(each.imported) : undefined;
        bind(each.local, { specifier: node.source.value, name }, each);
      }
    }
  }
  for (const node of parents.keys())
    if (node.type === 'Identifier' && !bindings.has(node))
      for (const imported of variables.get(node.name) ?? []) use(...narrowed(node, imported));
  return passed;
}
