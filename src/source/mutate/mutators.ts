// The kinds of fault that `jinsta mutate` seeds. The names are Stryker's where it has the same kind.

import type { Node, Span } from 'oxc-parser';
import { unwrap } from '../syntax/ast.js';
import { isDroppable } from './droppable.js';
import { jsxText } from './jsx-text.js';

export interface Edit extends Span {
  replacement: string;
}

/** A node, and what a mutator may ask about its surroundings. */
export interface Place {
  node: Node;
  /** The nodes around it, innermost last. */
  ancestors: readonly Node[];
  source: string;
  /** The operator between two offsets, where only brackets, spaces and comments stand beside it. */
  operatorIn(start: number, end: number, operator: string): Span;
}

const SWAPS: Record<string, Record<string, string>> = {
  arithmetic: { '+': '-', '-': '+', '*': '/', '/': '*', '%': '*' },
  shift: { '<<': '>>', '>>': '<<', '>>>': '<<' },
  boundary: { '<': '<=', '<=': '<', '>': '>=', '>=': '>' },
  negation: { '<': '>=', '<=': '>', '>': '<=', '>=': '<', '===': '!==', '!==': '===', '==': '!=', '!=': '==' },
  assignment: {
    '+=': '-=',
    '-=': '+=',
    '*=': '/=',
    '/=': '*=',
    '%=': '*=',
    '|=': '&=',
    '&=': '|=',
    '||=': '&&=',
    '&&=': '||=',
    '??=': '&&=',
  },
};

/** For each operator, the right operand with which it and its replacement give the same. */
const NEUTRAL: Record<string, number> = { '+': 0, '-': 0, '*': 1, '/': 1, '<<': 0, '>>': 0 };

/** What stands in for a text that is empty, or can't be. */
const OTHER_TEXT = 'fault';

const whole = ({ start, end }: Span, replacement: string): Edit => ({ start, end, replacement });
const textOf = (source: string, { start, end }: Span): string => source.slice(start, end);
const literalOf = (node: Node): unknown => (unwrap(node) as { value?: unknown }).value;

function isText(given: Node): boolean {
  const node = unwrap(given);
  if (node.type === 'BinaryExpression') return node.operator === '+' && (isText(node.left) || isText(node.right));
  return node.type === 'TemplateLiteral' || typeof literalOf(node) === 'string';
}

/** Keeps an operator apart from a neighbour that would make another token of it, as in `a+-b`. */
function swapped(source: string, span: Span, operator: string): Edit {
  const gap = (at: number): string => (/[-+*/<>=!&|]/.test(source.charAt(at)) ? ' ' : '');
  return whole(span, gap(span.start - 1) + operator + gap(span.end));
}

function swap(kind: string) {
  return ({ node, source, operatorIn }: Place): Edit[] => {
    if (node.type !== 'BinaryExpression' && node.type !== 'AssignmentExpression') return [];
    const computes = node.operator.replace(/=$/, '');
    const changesNothing = computes in NEUTRAL && literalOf(node.right) === NEUTRAL[computes];
    // Nobody writes `'a' - b` by mistake, so catching that fault would say nothing about the saved calls.
    const joinsText = computes === '+' && (isText(node.left) || isText(node.right));
    const operator = SWAPS[kind]?.[node.operator];
    if (!operator || changesNothing || joinsText) return [];
    return [swapped(source, operatorIn(node.left.end, node.right.start, node.operator), operator)];
  };
}

/** The operators differ in precedence, so one that has another beside it needs brackets. */
function logical({ node, ancestors, source, operatorIn }: Place): Edit[] {
  if (node.type !== 'LogicalExpression') return [];
  const operator = node.operator === '&&' ? '||' : '&&';
  const clashes = (other: Node | undefined): boolean =>
    other?.type === 'LogicalExpression' && other.operator !== operator;
  const span = operatorIn(node.left.end, node.right.start, node.operator);
  if (![ancestors.at(-1), node.left, node.right].some(clashes)) return [swapped(source, span, operator)];
  const bracketed = (text: string, neighbour: Node | undefined): string => (clashes(neighbour) ? `(${text})` : text);
  const [left, right] = [node.left, node.right].map((side) => bracketed(textOf(source, side), side));
  const between = source.slice(node.left.end, span.start) + operator + source.slice(span.end, node.right.start);
  return [whole(node, bracketed(left + between + right, ancestors.at(-1)))];
}

/** What a node could be fixed at, where only its truth counts. A loop's test is never fixed at `true`. */
function outcomesOf(node: Node, ancestors: readonly Node[], at = ancestors.length - 1): boolean[] {
  const parent = ancestors[at];
  switch (parent?.type) {
    case 'ParenthesizedExpression':
      return outcomesOf(parent, ancestors, at - 1);
    case 'IfStatement':
    case 'ConditionalExpression':
      return parent.test === node ? [true, false] : [];
    case 'WhileStatement':
    case 'DoWhileStatement':
    case 'ForStatement':
      return parent.test === node ? [false] : [];
    case 'LogicalExpression':
      // In `a && b`, fixing `a` at `false` is the same as fixing the whole condition, so only `true` is tried.
      return parent.operator !== '??' && outcomesOf(parent, ancestors, at - 1).length > 0
        ? [parent.operator === '&&']
        : [];
    default:
      return [];
  }
}

function condition({ node, ancestors, source }: Place): Edit[] {
  if (node.type === 'ParenthesizedExpression' || node.type === 'Literal') return [];
  const gap = (at: number): string => (/[\w$]/.test(source.charAt(at)) ? ' ' : '');
  return outcomesOf(node, ancestors).map((value) => whole(node, `${gap(node.start - 1)}${value}`));
}

function unary({ node, source }: Place): Edit[] {
  if (node.type !== 'UnaryExpression' || !/^[-+]$/.test(node.operator) || literalOf(node.argument) === 0) return [];
  return [swapped(source, { start: node.start, end: node.start + 1 }, node.operator === '-' ? '+' : '-')];
}

function update({ node, source }: Place): Edit[] {
  if (node.type !== 'UpdateExpression') return [];
  const start = node.prefix ? node.start : node.end - 2;
  return [swapped(source, { start, end: start + 2 }, node.operator === '++' ? '--' : '++')];
}

function boolean({ node, source }: Place): Edit[] {
  if (node.type === 'Literal' && typeof node.value === 'boolean') return [whole(node, `${!node.value}`)];
  if (node.type !== 'UnaryExpression' || node.operator !== '!') return [];
  const followsWord = /[\w$]/.test(source.charAt(node.start - 1));
  return [whole(node, (followsWord ? ' ' : '') + textOf(source, node.argument))];
}

function number({ node, ancestors }: Place): Edit[] {
  if (node.type !== 'Literal') return [];
  if (typeof node.value === 'bigint') return [whole(node, `${node.value + 1n}n`)];
  const parent = ancestors.at(-1);
  const isIgnored = parent?.type === 'UnaryExpression' && parent.operator === 'void';
  // A dot after the new number would be taken for a part of it.
  const hasMember = parent?.type === 'MemberExpression' && parent.object === node;
  if (typeof node.value !== 'number' || node.value + 1 === node.value || isIgnored || hasMember) return [];
  const next = Number.isInteger(node.value) ? node.value + 1 : Number((node.value + 1).toPrecision(12));
  return [whole(node, /^0x/i.test(node.raw ?? '') ? `0x${next.toString(16)}` : `${next}`)];
}

function string({ node, ancestors, source }: Place): Edit[] {
  const raw = node.type === 'JSXText' || isText(node) ? textOf(source, node) : '';
  // An entity or a line end has a meaning in JSX that a switch would have to work out again.
  if (node.type === 'JSXText') {
    if (raw.includes('&') || ['', OTHER_TEXT].includes(jsxText(raw).trim())) return [];
    const start = node.start + raw.length - raw.trimStart().length;
    return [{ start, end: start + raw.trim().length, replacement: OTHER_TEXT }];
  }
  const parent = ancestors.at(-1);
  if (parent?.type === 'JSXAttribute' && /[&\n]/.test(raw)) return [];
  const isTagged = parent?.type === 'TaggedTemplateExpression' && parent.quasi === node;
  if (!raw || isTagged || (node.type !== 'Literal' && node.type !== 'TemplateLiteral')) return [];
  return [whole(node, raw[0] + (raw.length === 2 ? OTHER_TEXT : '') + raw[0])];
}

function array({ node }: Place): Edit[] {
  return node.type === 'ArrayExpression' && node.elements.length > 0 ? [whole(node, '[]')] : [];
}

function statement({ node, ancestors }: Place): Edit[] {
  return isDroppable(node, ancestors) ? [whole(node, ';')] : [];
}

export const MUTATORS: [name: string, editsAt: (place: Place) => Edit[]][] = [
  ['DroppedStatement', statement],
  ['ConditionalExpression', condition],
  ['Boundary', swap('boundary')],
  ['EqualityOperator', swap('negation')],
  ['ArithmeticOperator', swap('arithmetic')],
  ['ShiftOperator', swap('shift')],
  ['AssignmentOperator', swap('assignment')],
  ['LogicalOperator', logical],
  ['UnaryOperator', unary],
  ['UpdateOperator', update],
  ['BooleanLiteral', boolean],
  ['NumberLiteral', number],
  ['StringLiteral', string],
  ['ArrayDeclaration', array],
];
