import type { Node, VariableDeclaration } from 'oxc-parser';
import { declarationOf, isFunction, namePath, walk } from './ast.js';
import { assignedNames, boundNames, declaredNames, mentionedNames } from './bindings.js';
import type { StatementInfo } from './compiled.js';
import type { Editor } from './editor.js';
import { type Instrumenter, isInert } from './instrument.js';
import { DEFAULT_EXPORT } from './linkage.js';

export interface TopLevelOptions {
  editor: Editor;
  instrumenter: Instrumenter;
  describe: (node: Node) => StatementInfo;
  /** A package fails as a whole; in the project's files each statement is skipped by itself. */
  skips: boolean;
  hasExports: boolean;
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
  private readonly functions = new Map<string, Node>();

  constructor(private readonly options: TopLevelOptions) {}

  rewrite(body: Node[]): void {
    for (const node of body.map(declarationOf)) {
      if (node.type === 'FunctionDeclaration' && node.id) this.functions.set(node.id.name, node);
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
    else if (node === statement) this.guard([], node, [';', '', ''], this.wouldHaveSet(node));
    else this.guard([statement], node, ['', `${DEFAULT_EXPORT}={default:`, '}.default'], [DEFAULT_EXPORT]);
    if (this.options.hasExports && (name || node !== statement) && !(isFunction(node) && name)) {
      editor.insert(statement.end, ';__jinsta.declared();');
    }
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
        editor.insert(declarator.start, `${node.kind} `);
        instrumenter.visitWithin([], declarator);
      } else if (node.kind === 'var') this.guard([], declarator, ['', 'var ', ''], names);
      else if (node.kind === 'let')
        this.guard([], declarator, [names.length > 0 ? `let ${names};` : '', '(', ')'], names);
      else {
        // The constant is declared twice: in the `try` to be made, and after it to be seen by the whole module.
        this.guard([], declarator, ['', 'const ', `;__jt=[${names}]`], [], `__jt=[${names.map(() => '__je')}]`);
        editor.insert(declarator.end, names.map((name, i) => `const ${name}=__jt[${i}];`).join(''));
      }
    }
    editor.replace(at, node.end, ';');
  }

  private guard(outer: Node[], node: Node, [before, open, close]: string[], targets: string[], more = ''): void {
    const { editor, instrumenter, describe, skips } = this.options;
    editor.insert(node.start, `${before}${skips ? 'try{' : ''}${open}`);
    instrumenter.visitWithin(outer, node);
    if (!skips) {
      editor.insert(node.end, `${close};`);
      return;
    }
    const index = this.statements.push(describe(node)) - 1;
    const standIns = targets
      .map((target) => `try{${target}${this.unset.has(target) ? '??' : ''}=__je}catch{}`)
      .join('');
    editor.insert(node.end, `${close}}catch(__je){__je=__jinsta.skip(${index},__je);${standIns}${more}}`);
  }

  /** The target of an assignment, and the unset variables that the statement or the functions it names would set. */
  private wouldHaveSet(statement: Node): string[] {
    const targets = new Set<string>();
    let value = statement.type === 'ExpressionStatement' ? statement.expression : statement;
    for (; value.type === 'AssignmentExpression'; value = value.right) {
      const path = namePath(value.left);
      if (path) targets.add(path.map((step, i) => (i === 0 ? step : `[${JSON.stringify(step)}]`)).join(''));
    }
    const reached = new Set(this.unset.size > 0 && !isInert(value) ? [statement] : []);
    for (const node of reached) {
      walk(node, (inner) => {
        for (const name of assignedNames(inner)) if (this.unset.has(name)) targets.add(name);
      });
      for (const name of mentionedNames([node]))
        if (this.functions.has(name)) reached.add(this.functions.get(name) as Node);
    }
    return [...targets];
  }
}
