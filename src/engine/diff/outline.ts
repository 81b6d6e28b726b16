// A file as the statements of its top level, each a list of tokens in which comments, types and formatting leave no trace.

import { join } from 'node:path';
import type { Node } from 'oxc-parser';
import { getOrCreate } from '../../collections.js';
import type { Problem } from '../../problem.js';
import { functionName } from '../../source/analyse/function-names.js';
import { DEFAULT_EXPORT, type Links, linksOf } from '../../source/analyse/linkage.js';
import { mayHoldProbe, scanProbes } from '../../source/analyse/probes.js';
import { assignedExport } from '../../source/analyse/visibility.js';
import { toJavaScript } from '../../source/compile.js';
import { isSourceFile } from '../../source/paths.js';
import { sourceProblem } from '../../source/sources.js';
import { blankProbes } from '../../source/strip.js';
import {
  declarationOf,
  forEachChild,
  isFunction,
  isRequire,
  namePath,
  stringLiteral,
  unwrap,
} from '../../source/syntax/ast.js';
import { declaredNames, undeclaredNames } from '../../source/syntax/bindings.js';
import { exactLineFinder } from '../../source/syntax/lower.js';
import { languagesOf } from '../../source/syntax/parse.js';
import { lineFinder, readText } from '../../source/text.js';
import { nestedPath } from '../../values/function-path.js';
import type { Project } from '../project.js';

/** Stands among a statement's names for all that a CommonJS file exports. */
export const ALL_EXPORTS = '*';

export interface Token {
  text: string;
  line: number;
  /** The path of the named function that it is in, or `''`. */
  fn: string;
  /** For a literal, and for a property's name. */
  value?: string | number | RegExp;
}

export interface Statement {
  file: string;
  /** The name that pairs it with the other side's statement: what it declares or assigns, or else its node's type. */
  key: string;
  tokens: Token[];
  /** The variables that it declares or fills. One that it exports the CommonJS way is `exports.name`. */
  fills: string[];
  uses: Set<string>;
  /** The specifiers of its `require`s and `import()`s. */
  loads: string[];
  /** Whether its variables may hold what one call leaves for the next. */
  isState: boolean;
}

export interface Outline {
  statements: Statement[];
  links: Links;
}

const SILENT = /^(Parenthesized|Chain)Expression$|^EmptyStatement$/;
const FLAGS = [
  'operator',
  'kind',
  'async',
  'generator',
  'static',
  'computed',
  'optional',
  'prefix',
  'delegate',
  'await',
];

function describe(node: Node, parent: Node | undefined): Pick<Token, 'text' | 'value'> {
  if (node.type === 'Identifier' || node.type === 'PrivateIdentifier') {
    const isKey =
      !!parent && (('property' in parent && parent.property === node) || ('key' in parent && parent.key === node));
    return { text: `${isKey ? '.' : ''}${node.name}`, ...(isKey && { value: node.name }) };
  }
  if (node.type === 'TemplateElement') return { text: `\`${node.value.raw}`, value: node.value.cooked ?? '' };
  if (node.type === 'Literal') {
    const { value } = node;
    const isSeed = typeof value === 'string' || typeof value === 'number' || value instanceof RegExp;
    return { text: `${typeof value} ${value ?? node.raw}`, ...(isSeed && { value }) };
  }
  const fields = node as unknown as Record<string, unknown>;
  // Which children are absent tells `for (a;;)` from `for (;a;)`, and `[, a]` from `[a]`.
  const holes: unknown[] =
    node.type === 'ForStatement' ? [node.init, node.test, node.update] : 'elements' in node ? node.elements : [];
  const gaps = holes.includes(null) ? holes.map((each) => (each ? 'x' : '_')).join('') : '';
  return {
    text: `<${node.type}${FLAGS.map((flag) => (fields[flag] ? ` ${flag}=${fields[flag]}` : '')).join('')}${gaps}`,
  };
}

function read(root: Node, lineOf: (offset: number) => number): Pick<Statement, 'tokens' | 'loads'> {
  const [tokens, loads, ancestors]: [Token[], string[], Node[]] = [[], [], []];
  const visit = (node: Node, outer: string): void => {
    const name = isFunction(node) ? functionName(node, ancestors) : undefined;
    const fn = name ? nestedPath(outer, name) : outer;
    const line = lineOf(node.start) || (tokens.at(-1)?.line ?? 1);
    const isShown = !SILENT.test(node.type);
    if (isShown) tokens.push({ ...describe(node, ancestors.at(-1)), line, fn });
    const loaded = isRequire(node) ? node.arguments[0] : node.type === 'ImportExpression' ? node.source : undefined;
    if (stringLiteral(loaded)) loads.push(stringLiteral(loaded) as string);
    const count = tokens.length;
    ancestors.push(node);
    forEachChild(node, (child) => visit(child, fn));
    ancestors.pop();
    if (isShown && tokens.length > count) tokens.push({ text: '>', line: tokens.at(-1)?.line ?? line, fn });
  };
  visit(root, '');
  return { tokens, loads };
}

/** Each variable of `const a = 1, b = 2` changes by itself. An `export` in front changes nothing that runs. */
function partsOf(statement: Node): Node[] {
  const node = declarationOf(statement);
  if (node.type === 'VariableDeclaration')
    return node.declarations.map((each) => ({ ...node, start: each.start, declarations: [each] }));
  if (statement.type === 'ExportDefaultDeclaration') return [statement];
  return /^(Import|Export\w+)Declaration$|^EmptyStatement$/.test(node.type) ? [] : [node];
}

function assignedBy(expression: Node): string[][] {
  const node = unwrap(expression);
  if (node.type !== 'AssignmentExpression') return [];
  const exported = assignedExport(node.left);
  const isWhole = exported?.as === undefined || exported.as === 'default';
  const path = exported ? [`exports.${isWhole ? ALL_EXPORTS : exported.as}`] : namePath(node.left);
  return [...(path ? [path] : []), ...assignedBy(node.right)];
}

function mayHoldState(node: Node): boolean {
  if (node.type !== 'VariableDeclaration') return false;
  const value = node.declarations[0]?.init;
  const isCode = isFunction(value) || value?.type === 'ClassExpression' || (!!value && isRequire(value));
  return !isCode && !(node.kind === 'const' && value?.type === 'Literal');
}

function statementOf(file: string, node: Node, lineOf: (offset: number) => number): Statement {
  const { tokens, loads } = read(node, lineOf);
  const declared = declaredNames(node);
  const uses = undeclaredNames({ type: 'Program', body: [node] } as Node);
  const value =
    node.type === 'ExpressionStatement'
      ? node.expression
      : node.type === 'VariableDeclaration' && node.declarations[0]?.init;
  const assigned = value ? assignedBy(value) : [];
  if (node.type === 'ExportDefaultDeclaration' && declared.length === 0) declared.push(DEFAULT_EXPORT);
  const named = [...declared, ...assigned.map(([name]) => name as string)];
  // A bare call or a loop may fill whatever it names, as `Object.assign(exports, …)` and `app.use(…)` do.
  const touched = [...uses].map((name) => (name === 'module' || name === 'exports' ? `exports.${ALL_EXPORTS}` : name));
  // `'use strict'` bears on all of the file.
  if ('directive' in node && node.directive) touched.push(`exports.${ALL_EXPORTS}`);
  const key = declared.join() || assigned[0]?.join('.') || node.type;
  return { file, key, tokens, loads, uses, fills: named.length > 0 ? named : touched, isState: mayHoldState(node) };
}

/** The outlines of one side's files. */
export class Outlines {
  readonly problems = new Map<string, Problem>();
  private readonly known = new Map<string, Outline | undefined>();

  constructor(readonly project: Project) {}

  text(file: string): string | undefined {
    try {
      return readText(join(this.project.root, file));
    } catch {
      // A folder or a submodule.
      return undefined;
    }
  }

  /** Gives nothing for a file that is absent, is no source, or has a problem. */
  get(file: string): Outline | undefined {
    return getOrCreate(this.known, file, () => {
      const text = isSourceFile(file) ? this.text(file) : undefined;
      try {
        return text === undefined ? undefined : this.parse(file, text);
      } catch (error) {
        this.problems.set(file, sourceProblem(file, error));
        return undefined;
      }
    });
  }

  private parse(file: string, text: string): Outline {
    const source = mayHoldProbe(text) ? blankProbes(scanProbes(file, text), text) : text;
    const compilerOptions = this.project.sources.resolver.compilerOptions(file);
    const { code, lines, mappings, parsed } = toJavaScript(source, languagesOf(file), { compilerOptions });
    const generatedLine = lineFinder(code);
    const lineOf = mappings
      ? exactLineFinder(code, mappings)
      : (offset: number): number => (lines ? (lines[generatedLine(offset) - 1] ?? 0) : generatedLine(offset));
    const { body } = parsed.program;
    return {
      statements: body.flatMap(partsOf).map((node) => statementOf(file, node, lineOf)),
      links: linksOf(body, ({ start }) => ({ line: lineOf(start) || 1, text: '' })),
    };
  }
}
