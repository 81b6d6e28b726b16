// What a file does as it loads, as far as its text shows.

import type { Node } from 'oxc-parser';
import type { ModuleInfo } from '../../protocol/compiled.js';
import { declarationOf, isFunction, isRequire, namePath, stringLiteral, unwrap } from '../syntax/ast.js';
import { assignedExport } from './visibility.js';

/** Whether evaluating it runs no code but a `require` of a known file, each of which is added to `required`. */
function onlyDeclares(given: Node | null, required: string[]): boolean {
  const node = given && unwrap(given);
  const all = (nodes: (Node | null)[]): boolean => nodes.every((each) => onlyDeclares(each, required));
  if (!node || isFunction(node)) return true;
  const specifier = isRequire(node) ? stringLiteral(node.arguments[0]) : undefined;
  if (specifier !== undefined) return required.push(specifier) > 0;
  switch (node.type) {
    case 'Literal':
    case 'Identifier':
    case 'EmptyStatement':
    case 'ImportDeclaration':
    case 'ExportAllDeclaration':
    case 'ExportNamedDeclaration':
      return true;
    case 'ExpressionStatement':
      return all([node.expression]);
    case 'VariableDeclaration':
      return all(node.declarations.map(({ init }) => init));
    case 'ArrayExpression':
      return all(node.elements);
    case 'ObjectExpression':
      return all(node.properties);
    case 'ClassDeclaration':
    case 'ClassExpression':
      return all([node.superClass, ...node.body.body]);
    case 'Property':
    case 'MethodDefinition':
    case 'PropertyDefinition':
      return !node.computed && (('static' in node && !node.static) || all([node.value]));
    case 'MemberExpression':
      return !node.computed && isRequire(node.object) && all([node.object]);
    case 'AssignmentExpression':
      return !!assignedExport(node.left) && all([node.right]);
    default:
      return false;
  }
}

/** Of code that only declares: whether it makes nothing but functions, classes, constants and its exports. */
function makesNoData(given: Node | null): boolean {
  const node = given && unwrap(given);
  switch (node?.type) {
    case 'Literal':
      return !('regex' in node);
    case 'ArrayExpression':
    case 'ObjectExpression':
      return false;
    case 'ExpressionStatement':
      return makesNoData(node.expression);
    case 'AssignmentExpression':
      return node.right.type === 'ObjectExpression' && namePath(node.left)?.at(-1) === 'exports'
        ? node.right.properties.every((each) => each.type === 'Property' && makesNoData(each.value))
        : makesNoData(node.right);
    case 'VariableDeclaration':
      return node.kind === 'const' && node.declarations.every(({ init }) => makesNoData(init));
    case 'ClassDeclaration':
    case 'ClassExpression':
      return node.body.body.every((member) => member.type !== 'PropertyDefinition' || !member.static);
    default:
      return true;
  }
}

export function loadingOf(body: Node[]): Pick<ModuleInfo, 'requiresFirst' | 'onlyDeclares' | 'keepsNoData'> {
  const requiresFirst: string[] = [];
  const isQuiet = body.every((statement) => onlyDeclares(declarationOf(statement), requiresFirst));
  if (!isQuiet) return { requiresFirst };
  return {
    requiresFirst,
    onlyDeclares: true,
    ...(body.map(declarationOf).every(makesNoData) && { keepsNoData: true }),
  };
}
