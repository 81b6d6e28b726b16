import type { Node, Span } from 'oxc-parser';
import { directiveAbove } from '../analyse/function-names.js';
import { mayHoldProbe, scanProbes } from '../analyse/probes.js';
import { isTypeScript } from '../paths.js';
import { forEachChild, isFunction, isRequire, stringLiteral, walk } from '../syntax/ast.js';
import { declaredNames } from '../syntax/bindings.js';
import { languagesOf, parse } from '../syntax/parse.js';
import { lineFinder } from '../text.js';
import { type Edit, MUTATORS } from './mutators.js';

/** One small fault, as an edit of a file's text. */
export interface Mutant extends Edit {
  mutator: string;
  /** The node that the edit lies in, and that its switch goes around. */
  node: Node;
  parent: Node;
  /** The node, or the one around it that says what a literal is for. */
  context: Span;
  startsStatement: boolean;
  /**
   * Set where a switch can't stand in for the edit, since the compiler would then find other functions, imports or
   * top-level statements in the file. The switch then only tells which calls reach it.
   */
  needsCopy: boolean;
  /** Set where it takes away an import's last use. TypeScript then drops the import, and what that does as it loads. */
  dropsImport: boolean;
}

const TYPED_VALUE = /^TS(AsExpression|SatisfiesExpression|NonNullExpression|TypeAssertion|InstantiationExpression)$/;
const TYPESCRIPT_THAT_RUNS = /^TS(ModuleDeclaration|ModuleBlock|ParameterProperty|ExportAssignment)$/;
const TAKES_DIRECTIVE = /(Statement|Declaration|Definition|FunctionExpression|^Property)$/;
const DEFINES = /^(FunctionDeclaration|Class\w+|MethodDefinition)$/;
/** A statement that starts with one of these continues the line before it, where that has no semicolon. */
const CONTINUES_LINE = /^[([`+\-/<]/;

/** Whether a node is a type, a name or a specifier: text that the program doesn't compute with. */
function isNoCode(node: Node, parent: Node): boolean {
  if (node.type.startsWith('TS') ? !TYPESCRIPT_THAT_RUNS.test(node.type) : /^Import|^ExportAll/.test(node.type))
    return true;
  if (('declare' in node && node.declare) || ('directive' in node && node.directive)) return true;
  if (parent.type === 'ExportNamedDeclaration') return parent.declaration !== node;
  if ('key' in parent && parent.key === node && !('computed' in parent && parent.computed)) return true;
  const call = node.type === 'ExpressionStatement' ? node.expression : node;
  if (call.type !== 'CallExpression') return false;
  const isGlob = call.callee.type === 'MemberExpression' && call.callee.object.type === 'MetaProperty';
  return isGlob || stringLiteral(call.arguments[1]) === '__esModule' || isRequire(call);
}

function contextOf(node: Node, ancestors: readonly Node[]): Span {
  const isPlain = (each: Node): boolean => /^(Literal|UnaryExpression|ParenthesizedExpression)$/.test(each.type);
  const isValue = node.type === 'Literal' || (node.type === 'UnaryExpression' && node.operator !== '!');
  const around = isValue ? ancestors.findLast((each) => !isPlain(each)) : undefined;
  return around && around.type !== 'Program' ? around : node;
}

/** What the compiler takes note of in a piece of code. */
function contentsOf(code: Node): { hasFunction: boolean; defines: boolean; names: string[] } {
  const found = { hasFunction: false, defines: false, names: [] as string[] };
  walk(code, (node, parent) => {
    if (node.type === 'Identifier' || node.type === 'JSXIdentifier') found.names.push(node.name);
    const isNamed = isFunction(node) && /^(Property|VariableDeclarator|AssignmentExpression)$/.test(parent?.type ?? '');
    found.hasFunction ||= isFunction(node) || DEFINES.test(node.type);
    found.defines ||= isNamed || DEFINES.test(node.type);
  });
  return found;
}

/** A file's mutants, in the order of its text. Throws a SourceSyntaxError. */
export function findMutants(file: string, source: string): Mutant[] {
  const { program, comments } = parse(source, languagesOf(file));
  const probes = mayHoldProbe(source) ? scanProbes(file, source).probes.map((each) => each.part ?? each.statement) : [];
  const [lineOf, lines] = [lineFinder(source), source.includes('@jinsta') ? source.split('\n') : []];
  const isLeftOut = (node: Node): boolean =>
    probes.some(({ start, end }) => start <= node.start && node.end <= end) ||
    (TAKES_DIRECTIVE.test(node.type) && directiveAbove(lines, lineOf(node.start), ['ignore']) !== undefined);
  const operatorIn = (from: number, until: number, operator: string): Span => {
    const inComment = (at: number): boolean => comments.some(({ start, end }) => start <= at && at < end);
    let start = source.indexOf(operator, from);
    while (until - from > operator.length + 2 && inComment(start)) start = source.indexOf(operator, start + 1);
    return { start, end: start + operator.length };
  };

  const imports = isTypeScript(file) ? program.body.filter(({ type }) => type === 'ImportDeclaration') : [];
  const imported = new Set(imports.flatMap(declaredNames));
  const uses = program.body.flatMap((node) =>
    imports.length === 0 || imports.includes(node) ? [] : contentsOf(node).names,
  );
  const times = (names: string[], name: string): number => names.filter((each) => each === name).length;
  const holdsLastUse = (names: string[]): boolean =>
    names.some((name) => imported.has(name) && times(names, name) === times(uses, name));

  const mutants: Mutant[] = [];
  const ancestors: Node[] = [program];
  const seed = (node: Node, parent: Node, mutator: string, edit: Edit): void => {
    const startsStatement = ancestors.findLast(({ type }) => type === 'ExpressionStatement')?.start === node.start;
    const joinsLines =
      startsStatement &&
      edit.start === node.start &&
      CONTINUES_LINE.test(edit.replacement) &&
      !CONTINUES_LINE.test(source.charAt(node.start));
    const { hasFunction, defines, names } = contentsOf(node);
    const removesCode = /^(DroppedStatement|ConditionalExpression|StringLiteral|ArrayDeclaration)$/.test(mutator);
    if (joinsLines || (removesCode && defines)) return;
    const dropsImport = removesCode && holdsLastUse(names);
    const needsCopy = hasFunction || dropsImport || parent === program || (removesCode && names.includes('arguments'));
    mutants.push({
      ...edit,
      mutator,
      node,
      parent,
      context: contextOf(node, ancestors),
      startsStatement,
      needsCopy,
      dropsImport,
    });
  };
  const visit = (node: Node): void => {
    // What only gives a value a type is as good as a pair of brackets.
    if (TYPED_VALUE.test(node.type)) Object.assign(node, { type: 'ParenthesizedExpression' });
    const parent = ancestors.at(-1) as Node;
    if (isNoCode(node, parent) || isLeftOut(node)) return;
    const place = { node, ancestors, source, operatorIn };
    for (const [mutator, editsAt] of MUTATORS) for (const edit of editsAt(place)) seed(node, parent, mutator, edit);
    ancestors.push(node);
    forEachChild(node, visit);
    ancestors.pop();
  };
  forEachChild(program, visit);
  return mutants.sort((a, b) => a.start - b.start);
}

/** A part of the text, by default all of it, with the edit made. */
export function edited(source: string, edit: Edit, part: Span = { start: 0, end: source.length }): string {
  return source.slice(part.start, edit.start) + edit.replacement + source.slice(edit.end, part.end);
}
