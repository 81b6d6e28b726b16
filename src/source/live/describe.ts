import type { Node } from 'oxc-parser';
import type { LiveFunction } from '../../protocol/harvest.js';
import { type AnyFunction, isFunction, namePath, unwrap, walk } from '../syntax/ast.js';
import { boundNames, mentionedNames, undeclaredNames } from '../syntax/bindings.js';

const LONGEST_EXPRESSION = 120;
const PURE_GLOBAL = /^(undefined|NaN|Infinity|Math|Number|String|Boolean|Array|Object|JSON|parseInt|parseFloat|isNaN)$/;

/** Whether the function's own `this` or `arguments` is used, in the arrows within it too. */
function uses(fn: AnyFunction, test: (node: Node) => boolean): boolean {
  let isUsed = false;
  walk(fn, (node) => {
    isUsed ||= test(node);
    return !isUsed && (node === fn || !isFunction(node) || node.type === 'ArrowFunctionExpression');
  });
  return isUsed;
}

const isThis = ({ type }: Node): boolean => type === 'ThisExpression' || type === 'Super';
const isArguments = (node: Node): boolean => node.type === 'Identifier' && node.name === 'arguments';

function returnedExpression({ body }: AnyFunction): Node | null {
  if (body?.type !== 'BlockStatement') return body;
  const [only, other] = body.body;
  return only?.type === 'ReturnStatement' && !other ? only.argument : null;
}

/**
 * The expression of a small pure function, such as `(a, b) => a - b`. A case copies that, which is shorter than a table
 * of its answers and survives more refactors.
 */
function computedAnswer(fn: AnyFunction, code: string): string | undefined {
  const returned = returnedExpression(fn);
  const isSimple =
    !fn.async && !fn.generator && fn.params.length > 0 && fn.params.every(({ type }) => type === 'Identifier');
  if (!returned || !isSimple || returned.end - returned.start > LONGEST_EXPRESSION) return undefined;
  const text = code.slice(returned.start, returned.end);
  const hasEffects = (node: Node): boolean =>
    isThis(node) ||
    isArguments(node) ||
    /^(Assignment|Update|Import)Expression$|^MetaProperty$/.test(node.type) ||
    (node !== fn && isFunction(node)) ||
    (node.type === 'CallExpression' &&
      /^Math\.random$|^(?!parse|isNaN|[A-Z])[\w$]+$/.test(`${namePath(node.callee)?.join('.')}`));
  const isSelfContained =
    [...undeclaredNames(fn)].every((name) => PURE_GLOBAL.test(name)) && !(fn.id && text.includes(fn.id.name));
  const readsArgument = fn.params.some(
    (param) =>
      param.type === 'Identifier' &&
      uses({ ...fn, params: [] }, (node) => node.type === 'Identifier' && node.name === param.name),
  );
  if (!isSelfContained || !readsArgument || uses(fn, hasEffects) || /[^ -~]/.test(text)) return undefined;
  return text.startsWith('{') || unwrap(returned).type === 'SequenceExpression' ? `(${text})` : text;
}

function actsOnArguments(fn: AnyFunction): boolean {
  const params = fn.params.flatMap(boundNames);
  const acts = (node: Node): boolean =>
    node.type === 'ExpressionStatement' && [...mentionedNames([node])].some((name) => params.includes(name));
  return uses(fn, acts);
}

function paramName(param: Node): string {
  if (param.type === 'RestElement') return `...${paramName(param.argument)}`;
  if (param.type === 'AssignmentPattern') return paramName(param.left);
  return param.type === 'Identifier' ? param.name : '';
}

/** `code` is given for a caller's function, which may become a stub. */
export function describeFunction(node: AnyFunction, fn: string, named: boolean, code?: string): LiveFunction {
  const isArrow = node.type === 'ArrowFunctionExpression';
  const params = node.params.map(paramName);
  if (!isArrow && !params.at(-1)?.startsWith('...') && uses(node, isArguments)) params.push('...args');
  const expression = code && computedAnswer(node, code);
  return {
    fn,
    named,
    form: node.generator ? 'generator' : node.async ? 'async' : 'sync',
    params,
    ...(node.async && { isAsync: true }),
    ...(isArrow && { isArrow }),
    ...(!isArrow && uses(node, isThis) && { usesThis: true }),
    ...(expression && { expression }),
    ...(code !== undefined && actsOnArguments(node) && { isCommand: true }),
  };
}
