// How a function's parameters get their values once they have moved behind its hook.

import type { Node } from 'oxc-parser';
import { type AnyFunction, isFunction, walk } from '../syntax/ast.js';
import { assignedNames, boundNames, mentionedNames, varNames } from '../syntax/bindings.js';
import type { Editor } from '../syntax/editor.js';

export const hasSimpleParams = (node: AnyFunction): boolean => node.params.every(({ type }) => type === 'Identifier');

const isEval = (node: Node): boolean => node.type === 'Identifier' && node.name === 'eval';

/** Whether the function's text may assign to one of `names`, whatever that name means there. */
function mayAssign(fn: AnyFunction, names: string[]): boolean {
  let found = false;
  walk(fn, (node) => {
    const isLoop = node.type === 'ForInStatement' || node.type === 'ForOfStatement';
    const assigned = isLoop ? boundNames(node.left) : assignedNames(node);
    found ||= isEval(node) || assigned.some((name) => names.includes(name));
    return !found;
  });
  return found;
}

/** The parameters that a function or an `eval` among the parameters can reach later. */
export function capturedParams(fn: AnyFunction): string[] {
  const closures: Node[] = [];
  for (const param of fn.params) {
    walk(param, (node) => {
      const runsLater = isFunction(node) || node.type === 'ClassBody' || isEval(node);
      if (runsLater) closures.push(node);
      return !runsLater;
    });
  }
  if (closures.length === 0) return [];
  const mentioned = mentionedNames(closures);
  return fn.params.flatMap(boundNames).filter((name) => mentioned.has(name) || mentioned.has('eval'));
}

/** Whether a copy of the parameters would go stale, so that they and the body must have the very same variables. */
export function sharesParams(fn: AnyFunction): boolean {
  const captured = capturedParams(fn);
  if (captured.length === 0) return false;
  // The language itself makes a copy of a parameter that the body declares again.
  const redeclared = varNames(fn.body as Node);
  const shared = captured.filter((name) => !redeclared.has(name));
  return shared.length > 0 && mayAssign(fn, shared);
}

/** In sloppy code, simple parameters and the items of `arguments` are the same variables. */
export function mayUseAliases(fn: AnyFunction): boolean {
  if (fn.params.length === 0 || !hasSimpleParams(fn) || !mentionedNames([fn]).has('arguments')) return false;
  let writesItem = false;
  walk(fn, (node) => {
    const target = node.type === 'AssignmentExpression' ? node.left : node.type === 'UpdateExpression' && node.argument;
    writesItem ||= !!target && target.type === 'MemberExpression' && boundNames(target.object)[0] === 'arguments';
  });
  return writesItem || mayAssign(fn, fn.params.flatMap(boundNames));
}

/** Like a parameter, a `let` keeps a function in a block from taking its name. But no `var` may declare it again. */
export function keywordForParams(fn: AnyFunction): 'let' | 'var' {
  const [body, names] = [fn.body as Node, fn.params.flatMap(boundNames)];
  const vars = varNames(body);
  return names.some((name) => vars.has(name)) || mentionedNames([body]).has('eval') ? 'var' : 'let';
}

/**
 * V8 has other words for a nested pattern that fails than for a parameter. So a value that the pattern can't take is
 * first given to a parameter of the same shape. The result is the key of the argument.
 */
function checkedKey(param: Node, position: number, args: string, source: string): string {
  const [pattern, fallback] = param.type === 'AssignmentPattern' ? [param.left, '=0'] : [param, ''];
  if (pattern.type !== 'ObjectPattern' && pattern.type !== 'ArrayPattern') return `${position}`;
  const value = `${args}[${position}]`;
  const isNothing = `${value}${fallback ? '===' : '=='}null`;
  if (pattern.type === 'ArrayPattern') {
    const fails = `${isNothing}||/^(number|boolean)$/.test(typeof ${value})`;
    return `[((${fails})&&(([__j]${fallback})=>{})(${value}),${position})]`;
  }
  const [first] = pattern.properties;
  const key = first?.type === 'Property' && !first.computed && source.slice(first.key.start, first.key.end);
  const hasDefault = first?.type === 'Property' && first.value.type === 'AssignmentPattern';
  const shape = key ? `${key}:__j${hasDefault ? '=0' : ''}` : '';
  return `[(${isNothing}&&(({${shape}}${fallback})=>{})(${value}),${position})]`;
}

/** Turns `a = 1, ...b` into `{0: a = 1} = args, [...b] = rest`, which reads as declarations and as assignments. */
export function destructureParams(fn: AnyFunction, args: string, editor: Editor, visit: (node: Node) => void): void {
  for (const [position, param] of fn.params.entries()) {
    const isRest = param.type === 'RestElement';
    const skipped = Array.from({ length: position }, (_, i) => `__j${i},`).join('');
    editor.hide(param.start, isRest ? '[' : `{${checkedKey(param, position, args, editor.source)}:`);
    visit(param);
    editor.hide(param.end, isRest ? `]=__jinsta.apply((${skipped}...__jr)=>__jr,${args})` : `}=${args}`);
  }
}
