// In sloppy code, a function that is declared in a block is also assigned to the variable of that name in the function
// around it. The hooks put that function's body in a block, where its own declarations are no such variables any more,
// so the assignment is written out.

import type { Node } from 'oxc-parser';
import { type AnyFunction, forEachChild, isFunction } from '../syntax/ast.js';
import { boundNames, declaredNames } from '../syntax/bindings.js';

export interface BlockFunction {
  node: Node;
  parent: Node;
  name: string;
}

const isPlainFunction = (node: Node): boolean => node.type === 'FunctionDeclaration' && !node.async && !node.generator;
const isLexical = (node: Node): boolean =>
  node.type === 'VariableDeclaration' ? node.kind !== 'var' : !isPlainFunction(node);

/** The names that a statement declares for its own insides, and that no function may be hoisted past. */
function barriersOf(node: Node): string[] {
  if (node.type === 'CatchClause') return node.param?.type === 'Identifier' ? [] : boundNames(node.param);
  const parts: Node[] = [];
  forEachChild(node, (child) => parts.push(...(child.type === 'SwitchCase' ? child.consequent : [child])));
  return parts.filter(isLexical).flatMap(declaredNames);
}

/** The functions in a body's blocks that sloppy code hoists. */
export function blockFunctions(fn: AnyFunction): BlockFunction[] {
  const found: BlockFunction[] = [];
  const search = (parent: Node, barriers: string[]): void =>
    forEachChild(parent, (node) => {
      const [name] = isPlainFunction(node) && parent !== fn.body ? declaredNames(node) : [];
      if (name && !barriers.includes(name)) found.push({ node, parent, name });
      const holdsStatements = /(Statement|Clause|Case)$/.test(node.type) && node.type !== 'ExpressionStatement';
      if (holdsStatements && !isFunction(node)) search(node, [...barriers, ...barriersOf(node)]);
    });
  if (fn.body?.type === 'BlockStatement') search(fn.body, fn.params.flatMap(boundNames));
  return found;
}

export function bodyFunctionNames({ body }: AnyFunction): string[] {
  const statements = body?.type === 'BlockStatement' ? body.body : [];
  return statements.filter(({ type }) => type === 'FunctionDeclaration').flatMap(declaredNames);
}

const namesakes = new WeakMap<AnyFunction, BlockFunction[]>();

/** The functions in blocks that replace one which the body itself declares. */
export function replacingFunctions(fn: AnyFunction): BlockFunction[] {
  let found = namesakes.get(fn);
  if (!found) {
    const names = bodyFunctionNames(fn);
    found = names.length === 0 ? [] : blockFunctions(fn).filter(({ name }) => names.includes(name));
    namesakes.set(fn, found);
  }
  return found;
}

export const setterOf = (name: string): string => `__jset_${name}`;

/** Goes at the start of the body. Only the running code knows for sure whether it is sloppy. */
export function setterDeclarations(fn: AnyFunction): string {
  const names = new Set(replacingFunctions(fn).map(({ name }) => name));
  return [...names].map((name) => `const ${setterOf(name)}=__j=>{if(function(){return this}())${name}=__j};`).join('');
}
