import type { Node } from 'oxc-parser';
import { isFunction, isPlainData, isRequire, unwrap, walk } from '../syntax/ast.js';
import { magicString } from '../tools.js';
import type { Wrapping } from './quoting.js';

const LONGEST_NAME = 100;
/** These can give the value of a recorded call in them unchanged. */
const PASSES_ON = /^(Call|New|Await|Member|Chain|TaggedTemplate|Logical|Conditional|Sequence|TSNonNull)Expression$/;

function showsNothing(node: Node): boolean {
  if (node.type === 'UnaryExpression') return node.operator === 'void' || node.operator === 'delete';
  const isImport = isRequire(node) || (node.type === 'AwaitExpression' && node.argument.type === 'ImportExpression');
  return isImport || node.type === 'AssignmentExpression' || node.type === 'UpdateExpression';
}

function bareExpressionsIn(probe: Node): Node[] {
  if (!isFunction(probe) || !probe.body) return [];
  if (probe.body.type !== 'BlockStatement') return [probe.body];
  const found: Node[] = [];
  walk(probe.body, (node) => {
    if (node.type === 'ExpressionStatement' && !node.directive) found.push(node.expression);
    if (node.type === 'ReturnStatement' && node.argument) found.push(node.argument);
    return !isFunction(node) && node.type !== 'ClassBody' && node.type !== 'ExpressionStatement';
  });
  return found;
}

/**
 * Whether a compiler for TypeScript and JSX would change nothing that can show. It reprints functions and classes, whose
 * text can.
 */
export function needsNoLowering(probe: Node): boolean {
  let isPlain = true;
  walk(probe, (node) => {
    const isOptionalParameter = 'optional' in node && node.optional && /^Identifier$|Pattern$/.test(node.type);
    isPlain &&= node === probe || !(isFunction(node) || isOptionalParameter || /^(TS|JSX|Class)/.test(node.type));
    return isPlain && !isPlainData(node);
  });
  return isPlain;
}

/**
 * The hooks by which a probe hands the value of each bare expression to the recorder. They are made before TypeScript
 * and JSX are compiled away, since an expression is known by its text as it was written.
 */
export function bareExpressionHooks(probe: Node, source: string): Map<Node, Wrapping> {
  const hooks = new Map<Node, Wrapping>();
  for (const node of bareExpressionsIn(probe)) {
    if (showsNothing(unwrap(node))) continue;
    const text = source.slice(node.start, node.end).replace(/\s+/g, ' ');
    const name = JSON.stringify(text.length > LONGEST_NAME ? `${text.slice(0, LONGEST_NAME)}…` : text);
    const mayPassOn = PASSES_ON.test(unwrap(node).type);
    hooks.set(
      node,
      mayPassOn ? [` __jinsta.shows(__jinsta.mark(${name}),(`, '))'] : [' __jinsta.shows(null,(', `),${name})`],
    );
  }
  return hooks;
}

/** For code that has yet to be lowered. Any other gets these hooks together with the rest, and is spared a second parse. */
export function withHooksWrittenIn(source: string, hooks: Map<Node, Wrapping>): string {
  const edited = new (magicString().default)(source);
  for (const [{ start, end }, [open, close]] of hooks) edited.appendRight(start, open).appendLeft(end, close);
  return edited.toString();
}
