import type { Node } from 'oxc-parser';
import { asStep, twinPath } from '../../values/function-path.js';
import { type AnyFunction, namePath, stringLiteral } from '../syntax/ast.js';

/** A node's ancestors, innermost last. */
type Ancestors = readonly Node[];

function keyName({ key, computed }: { key: Node; computed: boolean }): string {
  if (key.type === 'PrivateIdentifier') return `#${key.name}`;
  if (key.type === 'Literal') return asStep(String(key.value));
  const path = namePath(key)?.join('.').replaceAll('/', '_');
  return computed ? `[${path ?? '…'}]` : (path as string);
}

/** `A.prototype.b` is the method `A.b`; `a.b` is `b` within `a`; the exports and `this` add no step. */
function targetName(path: string[]): string {
  const steps = path.map(asStep).join('/');
  return steps.replace(/^(module\/exports|exports|this)(\/|$)/, '').replace(/\/prototype(\/|$)/, '.');
}

function within(holder: string | undefined, key: string): string {
  if (!holder) return key;
  return holder.endsWith('.') ? holder + key : `${holder}/${key}`;
}

/** What the value at `ancestors[at + 1]` is bound to: `''` for the exports themselves, `undefined` for nothing. */
function bindingName(node: Node, ancestors: Ancestors, at: number): string | undefined {
  const parent = ancestors[at];
  switch (parent?.type) {
    case 'ParenthesizedExpression':
      return bindingName(parent, ancestors, at - 1);
    case 'VariableDeclarator':
      return parent.id.type === 'Identifier' ? parent.id.name : undefined;
    case 'AssignmentPattern':
    case 'AssignmentExpression': {
      const path = parent.right === node ? namePath(parent.left) : undefined;
      return path && targetName(path);
    }
    case 'ExportDefaultDeclaration':
      return '';
    case 'Property': {
      if (parent.value !== node) return undefined;
      const holder = bindingName(ancestors[at - 1] as Node, ancestors, at - 2);
      return within(holder, keyName(parent) + (parent.kind === 'set' ? '=' : ''));
    }
    case 'MethodDefinition':
    case 'PropertyDefinition': {
      if (parent.value !== node) return undefined;
      const owner = ancestors[at - 2] as Node & { id: { name: string } | null };
      const bound = bindingName(owner, ancestors, at - 3);
      const className = owner.id?.name ?? (bound === '' ? 'default' : (bound ?? '(class)'));
      const kind = 'kind' in parent ? parent.kind : 'field';
      return kind === 'constructor' ? className : `${className}.${keyName(parent)}${kind === 'set' ? '=' : ''}`;
    }
    default:
      return undefined;
  }
}

/** A function's path below the named function around it, or `undefined` for an anonymous one. */
export function functionName(node: AnyFunction, ancestors: Ancestors): string | undefined {
  if (node.type === 'FunctionDeclaration' && node.id) return node.id.name;
  const bound = bindingName(node, ancestors, ancestors.length - 1);
  return bound || node.id?.name || (bound === '' ? 'default' : undefined);
}

/** What `$fake(fn, …)` or `$fake(object, 'key', …)` replaces, for the function that takes its place. */
export function replacedName(node: AnyFunction, parent: Node | undefined): string | undefined {
  if (parent?.type !== 'CallExpression' || namePath(parent.callee)?.join('.') !== '$fake') return undefined;
  const [target, key] = parent.arguments;
  if (parent.arguments.at(-1) !== node || !target) return undefined;
  const name = key === node ? namePath(target)?.at(-1) : stringLiteral(key);
  return name && asStep(name);
}

/** Compilers write a member as `{ key: 'add', value: function () {} }`, and an arrow as `__name(() => {}, 'add')`. */
export function nameBeforeCompiling(ancestors: Ancestors): string | undefined {
  const [holder, parent] = ancestors.slice(-2);
  if (parent?.type === 'CallExpression' && namePath(parent.callee)?.[0] === '__name')
    return stringLiteral(parent.arguments[1]);
  const [first] = holder?.type === 'ObjectExpression' ? holder.properties : [];
  if (parent?.type !== 'Property' || first?.type !== 'Property' || keyName(first) !== 'key') return undefined;
  const [key, part] = [stringLiteral(first.value), keyName(parent)];
  return key && /^(value|get|set)$/.test(part) ? key + (part === 'set' ? '=' : '') : undefined;
}

/** Numbers the twins: `get`, `get~2`. The outermost keeps the plain path, since that is the one found by name. */
export function numberTwins(functions: { fn: string }[], depths: number[]): void {
  const counts = new Map<string, number>();
  const order = functions.map((_, i) => i).sort((a, b) => (depths[a] as number) - (depths[b] as number));
  for (const i of order) {
    const info = functions[i] as { fn: string };
    const count = (counts.get(info.fn) ?? 0) + 1;
    counts.set(info.fn, count);
    info.fn = twinPath(info.fn, count);
  }
}

/** The comments and decorators right above a line, the nearest first. */
export function remarksAbove(lines: string[], line: number): string[] {
  const remarks: string[] = [];
  for (let i = line - 2; /^\s*(\/\/|\/?\*|@)/.test(lines[i] ?? ''); i--) remarks.push(lines[i] as string);
  return remarks;
}

/** The `// @jinsta …` comment among those. */
export function directiveAbove<Word extends string>(lines: string[], line: number, words: Word[]): Word | undefined {
  return remarksAbove(lines, line)
    .map((remark) => /@jinsta\s+(\w+)/.exec(remark)?.[1] as Word)
    .find((word) => words.includes(word));
}
