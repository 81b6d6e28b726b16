// A package's state may lie in closures and #private fields, which no reflection shows. These hooks hand the variables
// of each scope that is entered while the package loads to `__jk`, so that they can be put back as they were.

import type { Node } from 'oxc-parser';
import { forEachChild, isFunction } from '../syntax/ast.js';
import { assignedNames, boundNames, declaredNames, varNames } from '../syntax/bindings.js';
import { Editor } from '../syntax/editor.js';
import { parse } from '../syntax/parse.js';

/** The names in a piece of code, whatever they refer to there. */
interface Names {
  used: Set<string>;
  assigned: Set<string>;
}

const noNames = (): Names => ({ used: new Set(), assigned: new Set() });

function addAll(to: Names, from: Names): void {
  for (const name of from.used) to.used.add(name);
  for (const name of from.assigned) to.assigned.add(name);
}

/** What a block or an arrow's expression can see that the code around it can't. */
function ownNames(body: Node, parent: Node): string[] {
  const lexical = body.type === 'BlockStatement' ? body.body.flatMap(declaredNames) : [];
  if (isFunction(parent)) return [...lexical, ...parent.params.flatMap(boundNames), ...varNames(body), 'this'];
  if (parent.type === 'CatchClause') return [...lexical, ...boundNames(parent.param)];
  const head = parent.type === 'ForStatement' ? parent.init : 'left' in parent ? parent.left : undefined;
  return head ? [...lexical, ...declaredNames(head)] : lexical;
}

const accessor = (place: string, holder = ''): string => `(${holder}...__jv)=>__jv.length?${place}=__jv[0]:${place}`;

function scopeHook(names: string[], { used, assigned }: Names): string | undefined {
  const kept = [...new Set(names)].filter((name) => used.has(name) && name !== 'eval');
  const [variables, constants] = [true, false].map((varies) => kept.filter((name) => assigned.has(name) === varies));
  return kept.length > 0
    ? `__jk.isOpen&&__jk.scope([${constants?.map((name) => `()=>${name}`)}],[${variables?.map((name) => accessor(name))}])`
    : undefined;
}

/** Takes compiled code, which is an expression, and gives a function from `__jk` to that expression's value. */
export function withScopeHooks(expression: string): string {
  const code = `(function(__jk){return ${expression}\n})`;
  const { program, comments } = parse(code, ['js']);
  const editor = new Editor(code, comments);

  const hookClass = (body: Node & { type: 'ClassBody' }): void => {
    const fields = body.body.flatMap((member) =>
      member.type === 'PropertyDefinition' && member.key.type === 'PrivateIdentifier'
        ? accessor(`__jo.#${member.key.name}`, '__jo,')
        : [],
    );
    if (fields.length > 0) editor.hide(body.end - 1, `;static{__jk.isOpen&&__jk.fields(this,[${fields}])}`);
  };

  /** `all` gathers every name of the present function, and `later` those in the functions within the present block. */
  const visit = (node: Node, parent: Node, all: Names, later: Names): void => {
    if (node.type === 'Identifier') all.used.add(node.name);
    if (node.type === 'ThisExpression') all.used.add('this');
    const isLoop = node.type === 'ForInStatement' || node.type === 'ForOfStatement';
    for (const name of isLoop ? boundNames(node.left) : assignedNames(node)) all.assigned.add(name);

    const isScope = node.type === 'BlockStatement' || (isFunction(parent) && parent.body === node);
    const captured = isScope ? noNames() : later;
    if (isFunction(node) || node.type === 'PropertyDefinition') {
      const inner = noNames();
      forEachChild(node, (child) => visit(child, node, inner, noNames()));
      if (node.type !== 'ArrowFunctionExpression') inner.used.delete('this');
      for (const names of [all, captured]) addAll(names, inner);
    } else if (node.type === 'MemberExpression' && !node.computed) visit(node.object, node, all, captured);
    else forEachChild(node, (child) => visit(child, node, all, captured));

    if (node.type === 'ClassBody') hookClass(node);
    if (!isScope || captured.used.size === 0) return;
    addAll(later, captured);
    hookScope(node, parent, captured);
  };

  const hookScope = (node: Node, parent: Node, captured: Names): void => {
    const hook = scopeHook(
      ownNames(node, parent).filter((name) => name !== '__jk'),
      captured,
    );
    if (!hook) return;
    if (node.type === 'BlockStatement') {
      const directive = node.body.findLast((each) => 'directive' in each && each.directive);
      editor.hide(directive?.end ?? node.start + 1, `;${hook};`);
    } else {
      editor.hide(node.start, `(${hook},`);
      editor.hide(node.end, ')');
    }
  };

  forEachChild(program, (child) => visit(child, program, noNames(), noNames()));
  return editor.toString();
}
