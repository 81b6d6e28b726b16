// Reads constants from code, and calls from a README or from comments.

import type { Node } from 'oxc-parser';
import type { Example } from '../../protocol/search.js';
import { BLANK } from '../../steps/sketch.js';
import type { Value } from '../../values/value.js';
import { isRequire, namePath, stringLiteral, unwrap, walk } from '../syntax/ast.js';
import { parse } from '../syntax/parse.js';

const MOST_LINES = 400;
const LONGEST_EXAMPLE = 1000;

/** The expression inside parentheses, type assertions and an optional chain. */
export function bare(node: Node): Node {
  const inner = unwrap(node);
  return inner.type === 'ChainExpression' || inner.type === 'TSNonNullExpression' ? bare(inner.expression) : inner;
}

/** The data that an expression spells out, with a blank for each part that is none. */
export function constantOf(given: Node, variables?: Map<string, Value | undefined>): Value | undefined {
  const node = bare(given);
  const partOf = (part: Node | null): Value => {
    const value = part ? constantOf(part, variables) : undefined;
    return value === undefined ? BLANK : value;
  };
  switch (node.type) {
    case 'Literal':
      return 'regex' in node || 'bigint' in node || node.value === Infinity ? undefined : node.value;
    case 'Identifier':
      return variables?.get(node.name);
    case 'UnaryExpression': {
      const value = constantOf(node.argument);
      return node.operator === '-' && typeof value === 'number' && value !== 0 ? -value : undefined;
    }
    case 'BinaryExpression': {
      const [a, b] = [constantOf(node.left), constantOf(node.right)];
      return node.operator === '*' && typeof a === 'number' && typeof b === 'number' ? a * b : undefined;
    }
    case 'ArrayExpression':
      return node.elements.map(partOf);
    case 'ObjectExpression': {
      const fields = node.properties.flatMap((each): [string, Value][] => {
        if (each.type !== 'Property' || each.computed) return [];
        const key = namePath(each.key)?.[0] ?? String(constantOf(each.key));
        return key === '$' || key === '__proto__' ? [] : [[key, partOf(each.value)]];
      });
      return Object.fromEntries(fields);
    }
    default:
      return stringLiteral(node);
  }
}

/** The keys of an object or a Map, or the items of an array or a Set, that is written in place. */
export function keysOfTable(given: Node | null | undefined): (string | number)[] {
  const node = given && bare(given);
  if (node?.type === 'NewExpression' || node?.type === 'CallExpression')
    return /^(Set|Map|Object\.freeze)$/.test(namePath(node.callee)?.join('.') ?? '')
      ? keysOfTable(node.arguments[0])
      : [];
  const table = node ? constantOf(node) : undefined;
  if (typeof table !== 'object' || table === null) return [];
  const keys = Array.isArray(table) ? table.map((row) => (Array.isArray(row) ? row[0] : row)) : Object.keys(table);
  return keys.filter((key) => typeof key === 'string' || typeof key === 'number');
}

function programOf(code: string): Node | undefined {
  try {
    return parse(code, ['ts']).program;
  } catch {
    return undefined;
  }
}

/** A block that is no program, such as a session at a prompt, may still have lines that are. */
function programsIn(block: string): Node[] {
  const whole = programOf(block);
  const lines = (): string[] =>
    block
      .split('\n')
      .filter((line) => /\w\(.*\)/.test(line))
      .slice(0, MOST_LINES);
  return whole ? [whole] : lines().flatMap((line) => programOf(line.replace(/^\s*>|(\/\/ )?[=-]+>\s.*$/g, '')) ?? []);
}

/** The calls in blocks of code. A name that holds the whole of a package is known as `default` too. */
export function examplesIn(blocks: string[], packageName: string): Example[] {
  const [examples, variables] = [[] as Example[], new Map<string, Value | undefined>()];
  const defaults = new Set([packageName.replace(/.*\//, '').replace(/\W+(\w)/g, (_, next) => next.toUpperCase())]);
  const isOwn = (specifier = ''): boolean => specifier.startsWith('.') || specifier.startsWith(packageName);
  const visit = (node: Node, parent: Node | undefined): void => {
    if (node.type === 'VariableDeclarator' && node.id.type === 'Identifier' && node.init) {
      variables.set(node.id.name, constantOf(node.init, variables));
      if (isRequire(node.init) && isOwn(stringLiteral(node.init.arguments[0]))) defaults.add(node.id.name);
    }
    if (node.type === 'ImportDefaultSpecifier' && parent?.type === 'ImportDeclaration' && isOwn(parent.source.value))
      defaults.add(node.local.name);
    if (node.type !== 'CallExpression' && node.type !== 'NewExpression') return;
    const name = node.callee.type === 'MemberExpression' ? namePath(node.callee.property) : namePath(node.callee);
    const args = constantOf(
      { ...node, type: 'ArrayExpression', elements: node.arguments } as Node,
      variables,
    ) as Value[];
    const hasData = args.some((arg) => arg !== BLANK) && JSON.stringify(args).length <= LONGEST_EXAMPLE;
    if (!name?.[0] || !hasData || /^(require|log)$/.test(name[0])) return;
    examples.push({ name: name[0], args });
    if (defaults.has(name[0])) examples.push({ name: 'default', args });
  };
  for (const program of blocks.flatMap(programsIn)) walk(program, visit);
  return examples;
}

export function blocksOfReadme(text: string): string[] {
  const fenced = [...text.matchAll(/^ *```[^\n]*\n([\s\S]*?)^ *```/gm)].map(([, code]) => code as string);
  const indented = [...text.matchAll(/\n\n((?: {4}[^\n]*\n)+)/g)].map(([, code]) => code as string);
  return [...fenced, ...indented];
}

export function blocksOfComments(source: string): string[] {
  return [...source.matchAll(/@example([\s\S]*?)(?=\*\/|\* @\w)/g)].map(([, code]) =>
    (code as string).replace(/^\s*\*|```\w*/gm, ''),
  );
}
