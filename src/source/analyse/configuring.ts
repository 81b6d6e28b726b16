// Statements such as `dayjs.extend(utc)` leave something behind where no variable of the project shows it.

import { isBuiltin } from 'node:module';
import type { Node } from 'oxc-parser';
import { unwrap } from '../syntax/ast.js';
import { importStatements } from './probe-imports.js';
import { mayBeOwnFile, rootOf } from './state.js';

const GLOBAL_HOLDERS = ['globalThis', 'global', 'process'];

/** The top-level names that stand for packages, or for their exports. */
export function packageNames(body: Node[], source: string): Set<string> {
  const isOfPackage = (alone = ''): boolean => {
    const [, specifier] = /(?:from |require\()"([^"]+)"/.exec(alone) ?? [];
    return !!specifier && !mayBeOwnFile(specifier) && !isBuiltin(specifier);
  };
  const bindings = importStatements(body, source).flatMap((statement) => statement.bindings);
  return new Set(bindings.filter(({ alone }) => isOfPackage(alone)).flatMap(({ names }) => names));
}

/** Whether a statement calls a package for nothing but the effect, or assigns to a part of one or to a global. */
export function mayConfigure(statement: Node, packages: ReadonlySet<string>): boolean {
  const node = statement.type === 'ExpressionStatement' ? unwrap(statement.expression) : undefined;
  if (node?.type === 'CallExpression') return rootOf(node.callee).some((name) => packages.has(name));
  if (node?.type !== 'AssignmentExpression') return false;
  return rootOf(node.left).some((name) => packages.has(name) || GLOBAL_HOLDERS.includes(name));
}
