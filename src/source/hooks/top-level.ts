import type { Node, VariableDeclaration } from 'oxc-parser';
import type { StatementInfo } from '../../protocol/compiled.js';
import { DEFAULT_EXPORT, type Links } from '../analyse/linkage.js';
import type { ModuleState } from '../analyse/state.js';
import { declarationOf, isFunction, isRequire, namePath, unwrap, walk } from '../syntax/ast.js';
import { assignedNames, boundNames, declaredNames } from '../syntax/bindings.js';
import type { Editor } from '../syntax/editor.js';
import { type Instrumenter, isInert } from './instrument.js';

export interface TopLevelOptions {
  editor: Editor;
  instrumenter: Instrumenter;
  describe: (node: Node) => StatementInfo;
  /** A package fails as a whole; in the project's files each statement is skipped by itself. */
  skips: boolean;
  links: Links | undefined;
  state: ModuleState;
}

/** The top-level variables whose value may fail to be made. */
export function fallibleNames(body: Node[]): string[] {
  return body.map(declarationOf).flatMap((node) => {
    if (node.type !== 'VariableDeclaration') return node.type === 'FunctionDeclaration' ? [] : declaredNames(node);
    return node.declarations.filter(({ init }) => !init || !isInert(init)).flatMap(({ id }) => boundNames(id));
  });
}

/** Removes `import` and `export`, and puts each statement in a `try` that leaves a stand-in for what it declares. */
export class TopLevel {
  readonly statements: StatementInfo[] = [];
  /** Variables that are declared without a value, for some later statement to give them one. */
  private readonly unset = new Set<string>();

  /** The statements that apply decorators, each with its class. A class that lacks a decorator must not be used. */
  private readonly decorations = new Map<Node, string[]>();

  private body: Node[] = [];
  private assigned: Set<string> | undefined;

  constructor(private readonly options: TopLevelOptions) {}

  rewrite(body: Node[]): void {
    this.body = body;
    const classes = body.flatMap(classNames);
    for (const statement of classes.length > 0 ? body : []) {
      const names = decoratedBy(statement).filter((name) => classes.includes(name));
      if (names.length > 0) this.decorations.set(statement, names);
    }
    for (const statement of body) this.statement(statement);
  }

  private statement(statement: Node): void {
    const { editor, instrumenter } = this.options;
    const node = declarationOf(statement);
    if (/^(Import|Export)\w*Declaration$/.test(node.type)) {
      editor.replace(node.start, node.end, ';');
      return;
    }
    if ('directive' in node && node.directive) return;
    if (node !== statement) editor.replace(statement.start, node.start, ';');
    const [name] = declaredNames(node);
    if (node.type === 'VariableDeclaration') this.variables(node);
    else if (node.type === 'FunctionDeclaration' && name) instrumenter.visitWithin([], node);
    else if (node.type === 'ClassDeclaration' && name) this.guard([], node, [`;let ${name};`, `${name}=`, ''], [name]);
    else if (node === statement)
      this.guard([], node, [';', '', ''], [...assignmentTargets(node), ...(this.decorations.get(node) ?? [])]);
    else this.guard([statement], node, ['', `${DEFAULT_EXPORT}={default:`, '}.default'], [DEFAULT_EXPORT]);
    const variables = !name && node !== statement ? [DEFAULT_EXPORT] : isFunction(node) ? [] : declaredNames(node);
    const { locals = [], variables: behind = [] } = this.options.links ?? {};
    const exports = locals.filter((_, i) => variables.includes(behind[i] as string));
    if (exports.length > 0)
      editor.insert(statement.end, `;__jinsta.declared(${exports.map((each) => JSON.stringify(each))});`);
  }

  private variables(node: VariableDeclaration): void {
    const { editor, instrumenter, skips } = this.options;
    let at = node.start;
    for (const declarator of node.declarations) {
      const [{ id, init }, names] = [declarator, boundNames(declarator.id)];
      editor.replace(at, declarator.start, ';');
      at = declarator.end;
      if (!init) this.unset.add(names[0] as string);
      if (!skips || !init || (id.type === 'Identifier' && isInert(init))) {
        const isDecorated = [...this.decorations.values()].flat().includes(names[0] as string);
        editor.insert(declarator.start, `${isDecorated && node.kind === 'const' ? 'let' : node.kind} `);
        instrumenter.visitWithin([], declarator);
      } else if (node.kind === 'var') this.guard([], declarator, ['', 'var ', ''], names);
      else if (node.kind === 'let')
        this.guard([], declarator, [names.length > 0 ? `let ${names};` : '', '(', ')'], names);
      else {
        const keyword = (name: string): string => (isRequired(init) && !this.isAssigned(name) ? 'let' : 'const');
        // The constant is declared twice: in the `try` to be made, and after it to be seen by the whole module.
        this.guard([], declarator, ['', 'const ', `;__jt=[${names}]`], [], `__jt=[${names.map(() => '__je()')}]`);
        editor.insert(declarator.end, names.map((name, i) => `${keyword(name)} ${name}=__jt[${i}];`).join(''));
      }
    }
    editor.replace(at, node.end, ';');
  }

  /** Whether the file has an assignment to this name, which must go on failing for a constant. */
  private isAssigned(name: string): boolean {
    if (!this.assigned) {
      const assigned = new Set<string>();
      for (const statement of this.body)
        walk(statement, (node) => {
          for (const each of assignedNames(node)) assigned.add(each);
        });
      this.assigned = assigned;
    }
    return this.assigned.has(name);
  }

  private guard(outer: Node[], node: Node, [before, open, close]: string[], targets: string[], more = ''): void {
    const { editor, instrumenter, describe, skips, state } = this.options;
    const mayBeSkipped = skips && !isFunction(unwrap(node));
    editor.insert(node.start, `${before}${mayBeSkipped ? 'try{' : ''}${open}`);
    instrumenter.visitWithin(outer, node);
    if (!mayBeSkipped) {
      editor.insert(node.end, `${close};`);
      return;
    }
    const filled = state.filledBy(node).filter((name) => !targets.some((target) => target.split('[')[0] === name));
    const fills = filled.filter((name) => !this.unset.has(name));
    const [declares] = node.type === 'VariableDeclarator' ? boundNames(node.id) : declaredNames(node);
    const index =
      this.statements.push({
        ...describe(node),
        declares,
        receiver: receiverOf(node),
        ...(fills.length > 0 && { fills }),
      }) - 1;
    const standIns = [...targets, ...filled.filter((name) => this.unset.has(name))]
      .map((target) => `try{${target}${this.unset.has(target) ? '??' : ''}=__je()}catch{}`)
      .join('');
    editor.insert(node.end, `${close}}catch(__je){__je=__jinsta.skip(${index},__je);${standIns}${more}}`);
  }
}

/** `require('a')` or `require('a').b`. Such a constant becomes a variable, so that `$fake` can reach it. */
function isRequired(init: Node): boolean {
  const node = unwrap(init);
  return node.type === 'MemberExpression' ? isRequired(node.object) : isRequire(node);
}

/** The variable whose method the statement calls. A probe needs no port, so a skipped `listen` has none. */
function receiverOf(statement: Node): string | undefined {
  let node = statement.type === 'ExpressionStatement' ? statement.expression : statement;
  if (node.type === 'AwaitExpression') node = node.argument;
  for (; node.type === 'CallExpression' && node.callee.type === 'MemberExpression'; node = node.callee.object) {
    if (namePath(node.callee.property)?.[0] === 'listen') return undefined;
    if (node.callee.object.type === 'Identifier') return node.callee.object.name;
  }
  return undefined;
}

function classNames(statement: Node): string[] {
  const node = declarationOf(statement);
  if (node.type !== 'VariableDeclaration') return node.type === 'ClassDeclaration' ? declaredNames(node) : [];
  return node.declarations.flatMap(({ id, init }) => (init?.type === 'ClassExpression' ? boundNames(id) : []));
}

/** What a statement hands to one of the compilers' helpers for decorators. */
function decoratedBy(statement: Node): string[] {
  const call = statement.type === 'ExpressionStatement' ? statement.expression : statement;
  if (call.type !== 'CallExpression' || !/^_+(decorat|runInitializers)/.test(namePath(call.callee)?.[0] ?? ''))
    return [];
  return call.arguments.flatMap((argument) => namePath(argument)?.[0] ?? []);
}

/** `a` and `b["c"]` for the statement `a = b.c = …`. */
function assignmentTargets(statement: Node): string[] {
  const targets: string[] = [];
  let value = statement.type === 'ExpressionStatement' ? statement.expression : statement;
  for (; value.type === 'AssignmentExpression'; value = value.right) {
    const path = namePath(value.left);
    if (path) targets.push(path.map((step, i) => (i === 0 ? step : `[${JSON.stringify(step)}]`)).join(''));
  }
  return targets;
}
