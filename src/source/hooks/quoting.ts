// V8 words some errors by quoting the code that failed, as in "(a || b).run is not a function". A hook in such a place
// would be quoted too. This file knows the places, and the words.

import type { Node } from 'oxc-parser';
import { QUOTE_END, QUOTE_START } from '../../protocol/compiled.js';
import { isFunction } from '../syntax/ast.js';

/**
 * `quoted`: the expression's text may be part of a message.
 * `iterated`: its value may be iterated next, and V8 then picks its message by whichever operation was compiled last.
 */
export type Place = 'free' | 'quoted' | 'iterated';
export type Wrapping = [open: string, close: string];

export const UNNAMED = '(intermediate value)';
const QUOTES_ITS_PARTS = /^((Parenthesized|Logical|Binary|Unary|Update|Sequence)Expression|TemplateLiteral)$/;
const HIDES_ITS_PARTS = /^((Conditional|Chain|Object)Expression|Property|SpreadElement)$/;

/** The pattern that takes the value of `child`, if any. */
function patternFor(child: Node, parent: Node): Node | undefined {
  if (parent.type === 'VariableDeclarator') return parent.init === child ? parent.id : undefined;
  const assigns = parent.type === 'AssignmentExpression' || parent.type === 'AssignmentPattern';
  return assigns && parent.right === child ? parent.left : undefined;
}

function holdsArrayPattern(pattern: Node): boolean {
  if (pattern.type === 'AssignmentPattern') return holdsArrayPattern(pattern.left);
  if (pattern.type !== 'ObjectPattern') return pattern.type === 'ArrayPattern';
  return pattern.properties.some((each) => each.type === 'Property' && holdsArrayPattern(each.value as Node));
}

function iterates(child: Node, parent: Node, grandparent: Node | undefined): boolean {
  if (parent.type === 'ForOfStatement') return parent.right === child;
  if (parent.type === 'SpreadElement') return grandparent?.type !== 'ObjectExpression';
  if (parent.type === 'YieldExpression') return parent.delegate;
  const pattern = patternFor(child, parent);
  return !!pattern && holdsArrayPattern(pattern);
}

/** Whether a default, the last of `path`, is part of a pattern or of parameters that also iterate something. */
function precedesIterating(path: readonly Node[]): boolean {
  const outside = path.findLastIndex(({ type }) => !/(Pattern|^Property|^RestElement)$/.test(type));
  const holder = path[outside];
  return (isFunction(holder) ? holder.params : [path[outside + 1] as Node]).some(holdsArrayPattern);
}

const calls = (child: Node, parent: Node): boolean =>
  ('callee' in parent && parent.callee === child) || ('tag' in parent && parent.tag === child);

/** Where the last of `path` stands. The nodes before it are those around it, outermost first. */
export function placeOf(path: readonly Node[]): Place {
  let [isQuoted, isLast] = [true, true];
  for (let i = path.length - 1; i > 0; i--) {
    const [child, parent] = [path[i] as Node, path[i - 1] as Node];
    if (iterates(child, parent, path[i - 2])) return isLast ? 'iterated' : isQuoted ? 'quoted' : 'free';
    if (isLast && parent.type === 'AssignmentPattern' && precedesIterating(path.slice(0, i))) return 'iterated';
    const isSubject = calls(child, parent) || patternFor(child, parent)?.type === 'ObjectPattern';
    if (isSubject && isQuoted) return 'quoted';
    if (parent.type === 'MemberExpression' || parent.type === 'ArrayExpression') isLast = false;
    else if (parent.type === 'AssignmentExpression') isQuoted &&= parent.left === child;
    else if (HIDES_ITS_PARTS.test(parent.type)) isQuoted = false;
    else if (!QUOTES_ITS_PARTS.test(parent.type)) break;
  }
  return 'free';
}

function joined(parts: (string | undefined)[], separator = ''): string | undefined {
  return parts.includes(undefined) ? undefined : parts.join(separator);
}

function memberText(node: Node & { type: 'MemberExpression' }): string | undefined {
  const { object, property, computed, optional } = node;
  if (property.type === 'PrivateIdentifier') return undefined;
  const key = computed ? property.type === 'Literal' && property.value : (property as { name: string }).name;
  if (typeof key === 'string') return joined([quotedText(object), optional ? '?.' : '.', key]);
  return joined([quotedText(object), optional ? '?.[' : '[', quotedText(property), ']']);
}

/** V8's words for an expression. `undefined` where they depend on its version, or on constants that it folds. */
export function quotedText(node: Node): string | undefined {
  switch (node.type) {
    case 'Identifier':
      return node.name;
    case 'ThisExpression':
      return 'this';
    case 'Literal':
      if ('regex' in node || 'bigint' in node) return undefined;
      return typeof node.value === 'string' ? `"${node.value}"` : String(node.value);
    case 'ParenthesizedExpression':
      return quotedText(node.expression);
    case 'MemberExpression':
      return memberText(node);
    case 'CallExpression':
      return joined([quotedText(node.callee), '(...)']);
    case 'AssignmentExpression':
      return quotedText(node.left);
    case 'ArrayExpression':
      return joined([
        '[',
        joined(
          node.elements.map((each) => (each ? quotedText(each) : undefined)),
          ',',
        ),
        ']',
      ]);
    case 'ObjectExpression':
      return `{${UNNAMED.repeat(node.properties.length)}}`;
    case 'AwaitExpression':
    case 'YieldExpression':
    case 'ChainExpression':
      return UNNAMED;
    default:
      return undefined;
  }
}

/** Has V8 quote a hook as `text` between two marks. The hook `unquote` takes the marks out of the error again. */
export function quotedAs(text: string | undefined, [open, close]: Wrapping): Wrapping {
  return [`(__jinsta.quote[${JSON.stringify(QUOTE_START + (text ?? UNNAMED) + QUOTE_END)}]=${open}`, `${close})`];
}
