// tsc writes a decorated member's type into its metadata, and sees through more than oxc does.

import type { Node } from 'oxc-parser';
import { declarationOf, namePath, walk } from './ast.js';
import { Editor } from './editor.js';
import { type Dialect, parse } from './parse.js';

const MOST_ALIASES_IN_A_ROW = 10;

/** Writes out the file's own type aliases in its classes, and without `strictNullChecks` takes `null` out of unions. */
export function withPlainTypes(source: string, languages: Dialect['lang'][], strictNullChecks: boolean): string {
  const { program, comments } = parse(source, languages);
  const editor = new Editor(source, comments);
  const aliases = new Map<string, Node>();
  for (const node of program.body.map(declarationOf))
    if (node.type === 'TSTypeAliasDeclaration' && !node.typeParameters) aliases.set(node.id.name, node.typeAnnotation);

  const partsOf = (type: Node, depth: number): Node[] => {
    const alias = type.type === 'TSTypeReference' && aliases.get(namePath(type.typeName)?.[0] ?? '');
    if (alias && depth < MOST_ALIASES_IN_A_ROW) return partsOf(alias, depth + 1);
    if (type.type !== 'TSUnionType') return [type];
    const counts = (part: Node): boolean => strictNullChecks || !/^TS(Null|Undefined)Keyword$/.test(part.type);
    return type.types.flatMap((part) => partsOf(part, depth)).filter(counts);
  };
  const writeOut = (node: Node): boolean => {
    if (node.type !== 'TSTypeAnnotation') return node.type !== 'BlockStatement';
    const type = node.typeAnnotation;
    const text = partsOf(type, 0)
      .map(({ start, end }) => source.slice(start, end))
      .join(' | ');
    // No line may move, and a function's type would need its parentheses.
    if (text && !/\n|=>/.test(text)) editor.replace(type.start, type.end, text);
    return false;
  };
  walk(program, (node) => {
    if (node.type === 'ClassBody') walk(node, writeOut);
    return node.type !== 'ClassBody';
  });
  return editor.toString();
}

/** One file can't tell what an imported type is, so the loader decides once it has the value. */
export function withDesignTypes(code: string): string {
  const guess = /(?:typeof [\w$.]+ === "undefined"(?: \|\| )?)+ \? Object : ([\w$.]+)/g;
  return code.replace(guess, '__jinsta.designType(() => $1)');
}
