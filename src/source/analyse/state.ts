import type { Node, Program } from 'oxc-parser';
import { getOrCreate } from '../../collections.js';
import { declarationOf, isFunction, isRequire, namePath, stringLiteral, walk } from '../syntax/ast.js';
import { assignedNames, boundNames, declaredNames, undeclaredNames } from '../syntax/bindings.js';

// Which top-level variables code changes, as far as its text shows. What this misses, saving's trial mostly finds.

const MUTATOR = /^(add|clear|delete|fill|pop|push|reverse|set|shift|sort|splice|unshift)$/;

/** A relative path, or one of the usual aliases. */
export const mayBeOwnFile = (specifier: string): boolean => /^([.#~$]|@\/|src\/)/.test(specifier);

export function rootOf(node: Node | undefined): string[] {
  if (node?.type === 'MemberExpression') return rootOf(node.object);
  return node?.type === 'Identifier' ? [node.name] : node?.type === 'ThisExpression' ? ['this'] : [];
}

/** The variables whose object `node` changes in place. */
function mutatedBy(node: Node): string[] {
  if (node.type === 'AssignmentExpression') return node.left.type === 'MemberExpression' ? rootOf(node.left) : [];
  if (node.type === 'UpdateExpression' || (node.type === 'UnaryExpression' && node.operator === 'delete'))
    return rootOf(node.argument);
  if (node.type !== 'CallExpression' || node.callee.type !== 'MemberExpression' || node.callee.computed) return [];
  if (namePath(node.callee)?.join('.') === 'Object.assign') return rootOf(node.arguments[0]);
  return MUTATOR.test(node.callee.property.name) ? rootOf(node.callee.object) : [];
}

/** A function that has run by the time its statement ends: one that is called on the spot, or handed to `forEach`. */
function runsAtOnce(fn: Node, call: Node | undefined): boolean {
  if (call?.type === 'ParenthesizedExpression') return true;
  return call?.type === 'CallExpression' && (call.callee === fn || isEachOf(call.callee));
}

const isEachOf = (callee: Node): boolean =>
  callee.type === 'MemberExpression' && !callee.computed && callee.property.name === 'forEach';

/** What running code changes and calls by name. The functions that it only creates are handed to `later`. */
function effectsOf(code: Node, later?: (fn: Node) => void): { changed: string[]; called: string[] } {
  const [changed, called]: [string[], string[]] = [[], []];
  walk(code, (node, parent) => {
    if (node !== code && isFunction(node) && !runsAtOnce(node, parent)) {
      later?.(node);
      return false;
    }
    changed.push(...assignedNames(node), ...mutatedBy(node));
    if (node.type === 'CallExpression' && node.callee.type === 'Identifier') called.push(node.callee.name);
    return true;
  });
  return { changed, called };
}

/** Whether a function's text changes its `this`, or a variable that is not its own. */
export function changesObjects(fn: Node): boolean {
  const outer = undeclaredNames(fn);
  let changes = false;
  walk(fn, (node) => {
    changes ||= [...assignedNames(node), ...mutatedBy(node)].some((name) => name === 'this' || outer.has(name));
    return !changes;
  });
  return changes;
}

/** A file's own top-level variables that hold data, and what changes them. */
export class ModuleState {
  readonly data: Set<string>;
  /** Its own data that can change, and what it imports from other files of the project. */
  private readonly changeable = new Set<string>();
  private readonly functions = new Map<string, Node>();
  /** For each variable, the outermost functions that change it. */
  private readonly changers = new Map<string, Set<Node>>();
  private readonly changed = new Set<string>();

  constructor(program: Program) {
    const declared = program.body
      .map(declarationOf)
      .flatMap((node): Node[] => (node.type === 'VariableDeclaration' ? node.declarations : [node]));
    this.data = new Set();
    for (const node of declared) {
      if (node.type === 'FunctionDeclaration' && node.id) this.functions.set(node.id.name, node);
      if (node.type === 'ImportDeclaration' && mayBeOwnFile(node.source.value))
        for (const name of declaredNames(node)) this.changeable.add(name);
      if (node.type !== 'VariableDeclarator') continue;
      const required = node.init && isRequire(node.init) ? (stringLiteral(node.init.arguments[0]) ?? '') : undefined;
      for (const name of boundNames(node.id)) {
        if (isFunction(node.init)) this.functions.set(name, node.init);
        else if (required === undefined) this.data.add(name);
        const holdsObject =
          required === undefined ? !isFunction(node.init) && node.init?.type !== 'Literal' : mayBeOwnFile(required);
        if (holdsObject) this.changeable.add(name);
      }
    }
    if (this.data.size > 0)
      for (const name of effectsOf(program, (fn) => this.note(fn, fn)).changed) this.changed.add(name);
  }

  /** The variables that a function uses, among those that anything changes, and whether calls can change one. */
  usedBy(fn: Node): { uses: string[]; stateful: boolean } {
    const uses =
      this.changed.size > 0
        ? [...undeclaredNames(fn)].filter((name) => this.changed.has(name) && this.data.has(name))
        : [];
    return { uses, stateful: uses.some((name) => this.changers.has(name)) };
  }

  /** The variables whose data a function could change, by whatever way. */
  reachedBy(fn: Node): string[] {
    if (this.changeable.size + this.changers.size === 0) return [];
    return [...undeclaredNames(fn)].filter((name) => this.changeable.has(name) || this.changers.has(name));
  }

  /** The variables that a statement is there to fill: it or the functions it calls change them, and nothing else does. */
  filledBy(statement: Node): string[] {
    if (this.changed.size === 0) return [];
    const { changed, called } = effectsOf(statement);
    const helpers = called.flatMap((name) => this.functions.get(name) ?? []);
    const ownedByHelpers = [...this.changers]
      .filter(([, functions]) => [...functions].every((fn) => helpers.includes(fn)))
      .map(([name]) => name);
    return [...new Set([...changed, ...ownedByHelpers])].filter((name) => this.data.has(name));
  }

  private note(fn: Node, outermost: Node): void {
    const names = effectsOf(fn, (inner) => this.note(inner, outermost)).changed.filter((name) => this.data.has(name));
    const outer = names.length > 0 ? undeclaredNames(outermost) : undefined;
    for (const name of names.filter((each) => outer?.has(each))) {
      this.changed.add(name);
      getOrCreate(this.changers, name, () => new Set()).add(outermost);
    }
  }
}
