import type { Node, Program } from 'oxc-parser';
import { type AnyFunction, isFunction, unwrap } from '../syntax/ast.js';
import { boundNames } from '../syntax/bindings.js';

/** Where a module's own statements stand in the code that is evaluated. */
export interface ModuleShape {
  statements: Node[];
  /** The offsets at which they begin, after any directives, and end. */
  start: number;
  end: number;
  /** The variable that a runner gives an ES module for its exports. */
  namespace?: string;
}

const isDirective = (node: Node): boolean => 'directive' in node && !!node.directive;

/** Test runners evaluate a module as a function, which Jest puts in an object. */
function wrapperOf({ body }: Program): AnyFunction | undefined {
  const [only, other] = body.filter((node) => !isDirective(node) && node.type !== 'EmptyStatement');
  const expression = only?.type === 'ExpressionStatement' && !other ? unwrap(only.expression) : undefined;
  const [property] = expression?.type === 'ObjectExpression' ? expression.properties : [];
  const wrapper = property?.type === 'Property' ? property.value : expression;
  return isFunction(wrapper) ? wrapper : undefined;
}

export function moduleShapeOf(program: Program, length: number, mayBeWrapped: boolean): ModuleShape {
  const wrapper = mayBeWrapped ? wrapperOf(program) : undefined;
  const outer = wrapper?.body?.type === 'BlockStatement' ? wrapper.body : undefined;
  const [first, second] = outer?.body ?? [];
  const block = first?.type === 'BlockStatement' && !second ? first : outer;
  const statements: Node[] = (block ?? program).body;
  const start = statements.findLast(isDirective)?.end ?? (block ? block.start + 1 : (statements[0]?.start ?? length));
  const namespace = wrapper?.params.flatMap(boundNames).find((name) => /^__vi(te_ssr)?_exports?__$/.test(name));
  return { statements, start, end: block ? block.end - 1 : length, namespace };
}
