import type { Node } from 'oxc-parser';
import type { Linkage, StatementInfo } from '../../protocol/compiled.js';
import { nameOf } from '../syntax/ast.js';
import { declaredNames } from '../syntax/bindings.js';

// An import stays a plain variable, which the loader sets again whenever the export changes. That keeps calls of it
// free of a `this`, and keeps a function's text and V8's error messages as the user wrote them.

/** Holds the value of `export default <expression>`. */
export const DEFAULT_EXPORT = '__jd';

export interface Links extends Omit<Linkage, 'async' | 'native'> {
  /** For each import, its variables and the exported name of each. */
  bindings: Map<string, string>[];
  /** The variable behind each of `locals`. */
  variables: string[];
}

export function linksOf(body: Node[], describe: (node: Node) => StatementInfo): Links {
  const links: Links = { imports: [], bindings: [], locals: [], variables: [], reexports: [], stars: [] };
  const exported: [as: string, variable: string][] = [];
  for (const node of body) {
    const source = 'source' in node ? node.source : null;
    const from = source ? links.imports.push({ ...describe(node), specifier: nameOf(source), names: [] }) - 1 : -1;
    if (source) links.bindings.push(new Map());
    if (node.type === 'ImportDeclaration') {
      for (const item of node.specifiers) {
        const name =
          item.type === 'ImportSpecifier'
            ? nameOf(item.imported)
            : item.type === 'ImportDefaultSpecifier'
              ? 'default'
              : '*';
        links.bindings[from]?.set(item.local.name, name);
        links.imports[from]?.names.push(name);
      }
    } else if (node.type === 'ExportAllDeclaration') {
      if (node.exported) links.reexports.push({ as: nameOf(node.exported), from, name: '*' });
      else links.stars.push(from);
    } else if (node.type === 'ExportDefaultDeclaration') {
      exported.push(['default', declaredNames(node)[0] ?? DEFAULT_EXPORT]);
    } else if (node.type === 'ExportNamedDeclaration') {
      for (const name of declaredNames(node)) exported.push([name, name]);
      for (const item of node.specifiers) {
        if (source) links.reexports.push({ as: nameOf(item.exported), from, name: nameOf(item.local) });
        else exported.push([nameOf(item.exported), nameOf(item.local)]);
      }
    }
  }
  for (const [as, variable] of exported) {
    const from = links.bindings.findIndex((bindings) => bindings.has(variable));
    if (from !== -1) links.reexports.push({ as, from, name: links.bindings[from]?.get(variable) as string });
    else {
      links.locals.push(as);
      links.variables.push(variable);
    }
  }
  return links;
}

/** Declares the imports' variables, and hands the loader the means to set them and to read the exports. */
export function linkingCode({ bindings, variables }: Links): string {
  const imported = bindings.flatMap((each) => [...each.keys()]);
  const setters = bindings.map(
    (each) => `__jg=>{${[...each].map(([local, name]) => `${local}=__jg(${JSON.stringify(name)})`)}}`,
  );
  return `let ${[DEFAULT_EXPORT, ...imported]};__jinsta.link([${setters}],[${variables.map((name) => `()=>${name}`)}]);`;
}
