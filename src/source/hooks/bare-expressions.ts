import type { Node } from 'oxc-parser';
import { isFunction, isPlainData, isRequire, unwrap, walk } from '../syntax/ast.js';
import { type Dialect, parse } from '../syntax/parse.js';
import { magicString } from '../tools.js';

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
function needsNoLowering(probe: Node): boolean {
  let isPlain = true;
  walk(probe, (node) => {
    const isOptionalParameter = 'optional' in node && node.optional && /^Identifier$|Pattern$/.test(node.type);
    isPlain &&= node === probe || !(isFunction(node) || isOptionalParameter || /^(TS|JSX|Class)/.test(node.type));
    return isPlain && !isPlainData(node);
  });
  return isPlain;
}

/**
 * Has a probe hand the value of each bare expression to the recorder. This comes before TypeScript and JSX are
 * compiled away, since an expression is known by its text as it was written.
 */
export function watchBareExpressions(code: string, languages: Dialect['lang'][]): { code: string; isPlain: boolean } {
  const source = `(${code})`;
  const [statement] = parse(source, languages).program.body;
  if (statement?.type !== 'ExpressionStatement') return { code, isPlain: false };
  const edited = new (magicString().default)(source);
  for (const node of bareExpressionsIn(unwrap(statement.expression))) {
    if (showsNothing(unwrap(node))) continue;
    const text = source.slice(node.start, node.end).replace(/\s+/g, ' ');
    const name = text.length > LONGEST_NAME ? `${text.slice(0, LONGEST_NAME)}…` : text;
    const since = PASSES_ON.test(unwrap(node).type) ? `__jinsta.mark(${JSON.stringify(name)})` : 'null';
    edited.appendRight(node.start, ` __jinsta.shows(${since},(`).appendLeft(node.end, `),${JSON.stringify(name)})`);
  }
  return { code: edited.toString().slice(1, -1), isPlain: needsNoLowering(unwrap(statement.expression)) };
}
