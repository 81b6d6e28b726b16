import type { Node } from 'oxc-parser';
import { isFunction, namePath, unwrap, walk } from '../syntax/ast.js';
import { type Dialect, parse } from '../syntax/parse.js';
import { lineEndsOf } from '../text.js';

/**
 * Copies a probe's calls of `$fake.module` into a function of their own, each on its line. The probe lends that
 * function its variables, which the fakes may use once it runs.
 */
export function hoistModuleFakes(code: string, languages: Dialect['lang'][]): { probe: string; moduleFakes?: string } {
  const source = `(${code})`;
  const [statement] = /\$fake\s*\.\s*module/.test(code) ? parse(source, languages).program.body : [];
  const probe = statement?.type === 'ExpressionStatement' ? unwrap(statement.expression) : undefined;
  if (!isFunction(probe)) return { probe: code };
  let [calls, at] = ['', 0];
  walk(probe, (node: Node) => {
    if (node.type !== 'CallExpression' || namePath(node.callee)?.join('.') !== '$fake.module') return true;
    calls += `${lineEndsOf(source.slice(at, node.start))}${source.slice(node.start, node.end)};`;
    at = node.end;
    return false;
  });
  const start = probe.body?.type === 'BlockStatement' ? probe.body.start : undefined;
  const lending = 'void __jinsta.lend((__jx) => eval(__jx));';
  return {
    probe: start === undefined ? code : code.slice(0, start) + lending + code.slice(start),
    moduleFakes: `() => {${calls}}`,
  };
}
