// Gathers the literals of a file that inputs may be made of.

import type { Node } from 'oxc-parser';
import type { Tokens } from '../../protocol/search.js';
import { isRequire, namePath, walk } from '../syntax/ast.js';
import { constantOf, keysOfTable } from './examples.js';
import { samplesOf } from './pattern-samples.js';

const LONGEST_TEXT = 24;
const MOST_OF_A_KIND = 300;
const TYPE_NAME =
  /^(use strict|string|number|boolean|object|function|undefined|symbol|bigint|\[object \w*]?|__\w+|prototype|constructor)$/;
const PROMISING = /^(Promise|then|queueMicrotask)$/;
const LOOKS_LIKE_PATTERN = /\\[sdw|&]|\[\^|\(\?:|\][+*]/;

export function tokensOfFile(program: Node): Tokens {
  const tokens: Tokens = {
    texts: [],
    phrases: [],
    numbers: [],
    keys: [],
    messages: [],
    usesTime: false,
    usesPromises: false,
    mentionsNaN: false,
  };
  const addText = (text: string): void => {
    if (LOOKS_LIKE_PATTERN.test(text)) tokens.texts.push(...samplesOf(text), ...text.replace(/[\w\\]/g, ''));
    else if (text && text.length <= LONGEST_TEXT && !TYPE_NAME.test(text)) tokens.texts.push(text);
  };
  const addMessages = (node: Node): void => {
    if (node.type === 'Literal' && typeof node.value === 'string') tokens.messages.push(node.value);
    if (node.type === 'TemplateElement') tokens.messages.push(node.value.cooked ?? '');
  };
  walk(program, (node, parent) => {
    const callee = 'callee' in node ? (namePath(node.callee)?.join('.') ?? '') : '';
    tokens.usesTime ||= /^(Date\.now|performance\.now|set(Timeout|Interval))$/.test(callee);
    tokens.usesTime ||= callee === 'Date' && 'arguments' in node && node.arguments.length === 0;
    tokens.usesPromises ||=
      ('async' in node && node.async) ||
      node.type === 'ImportExpression' ||
      (node.type === 'Identifier' && PROMISING.test(node.name));
    tokens.mentionsNaN ||= node.type === 'Identifier' && node.name === 'NaN';
    if (/Error$|^assert\b|^invariant$/.test(callee) || node.type === 'ThrowStatement') {
      walk(node, addMessages);
      return false;
    }
    if (isRequire(node) || /^(Import|ExportAll)Declaration$/.test(node.type) || callee.startsWith('console.'))
      return false;
    if (node.type === 'ObjectExpression' && parent?.type !== 'ReturnStatement' && node.properties.length > 2)
      tokens.keys.push(...keysOfTable(node).map(String));
    if (node.type === 'TemplateElement') addText(node.value.cooked ?? '');
    if (node.type === 'Literal' && 'regex' in node)
      for (const sample of samplesOf(node.regex.pattern))
        (sample.length > 3 ? tokens.phrases : tokens.texts).push(sample);
    const value = /^(Literal|BinaryExpression)$/.test(node.type) ? constantOf(node) : undefined;
    if (typeof value === 'string') addText(value);
    if (typeof value === 'number') tokens.numbers.push(value);
    // Scanners compare characters by their codes.
    const isCode = typeof value === 'number' && Number.isInteger(value) && value >= 32 && value < 127;
    if (isCode && (parent?.type === 'SwitchCase' || ('raw' in node && node.raw?.startsWith('0x'))))
      tokens.texts.push(String.fromCharCode(value));
    return true;
  });
  return tokens;
}

/** The earlier ones come first, and the last may find no room. */
export function joinTokens(all: Tokens[]): Tokens {
  const joined = <T>(listOf: (tokens: Tokens) => T[]): T[] =>
    [...new Set(all.flatMap(listOf))].slice(0, MOST_OF_A_KIND);
  return {
    texts: joined(({ texts }) => texts),
    phrases: joined(({ phrases }) => phrases),
    numbers: joined(({ numbers }) => numbers),
    keys: joined(({ keys }) => keys),
    messages: joined(({ messages }) => messages),
    usesTime: all.some(({ usesTime }) => usesTime),
    usesPromises: all.some(({ usesPromises }) => usesPromises),
    mentionsNaN: all.some(({ mentionsNaN }) => mentionsNaN),
  };
}
