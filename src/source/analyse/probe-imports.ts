import type { ImportDeclaration, Node, Span } from 'oxc-parser';
import { declarationOf, isRequire, stringLiteral, unwrap } from '../syntax/ast.js';
import { boundNames } from '../syntax/bindings.js';

/** One thing that a top-level statement imports. */
export interface ImportedBinding {
  names: string[];
  node: Span;
  /** A one-line statement that imports just this; absent for a type. */
  alone: string | undefined;
}

export interface ImportStatement {
  node: Node;
  bindings: ImportedBinding[];
}

function fromImport(node: ImportDeclaration): ImportedBinding[] {
  const from = JSON.stringify(node.source.value);
  return node.specifiers.map((specifier) => {
    const local = specifier.local.name;
    let clause = specifier.type === 'ImportNamespaceSpecifier' ? `* as ${local}` : local;
    if (specifier.type === 'ImportSpecifier') {
      const { imported } = specifier;
      const name = imported.type === 'Identifier' ? imported.name : JSON.stringify(imported.value);
      clause = name === local ? `{ ${local} }` : `{ ${name} as ${local} }`;
    }
    const typeOnly = node.importKind === 'type' || ('importKind' in specifier && specifier.importKind === 'type');
    return { names: [local], node: specifier, alone: typeOnly ? undefined : `import ${clause} from ${from};` };
  });
}

/** `require("x").y` as text, for an expression of that shape. */
function requireText(given: Node | null): string | undefined {
  const node = given && unwrap(given);
  if (node?.type === 'MemberExpression' && !node.computed) {
    const object = requireText(node.object);
    return object && `${object}.${node.property.name}`;
  }
  const specifier = node && isRequire(node) ? stringLiteral(node.arguments[0]) : undefined;
  return specifier && `require(${JSON.stringify(specifier)})`;
}

function bindingsOf(node: Node, source: string): ImportedBinding[] {
  if (node.type === 'ImportDeclaration') return fromImport(node);
  if (node.type === 'TSImportEqualsDeclaration' && node.moduleReference.type === 'TSExternalModuleReference') {
    const alone = `const ${node.id.name} = require(${JSON.stringify(node.moduleReference.expression.value)});`;
    return [{ names: [node.id.name], node, alone }];
  }
  if (node.type !== 'VariableDeclaration' || node.declarations.length !== 1) return [];
  const { id, init } = node.declarations[0] as (typeof node.declarations)[number];
  const required = requireText(init);
  if (!required) return [];
  const text = ({ start, end }: Span): string => source.slice(start, end).replace(/\s+/g, ' ');
  if (id.type === 'Identifier') return [{ names: [id.name], node, alone: `let ${id.name} = ${required};` }];
  if (id.type !== 'ObjectPattern') return [];
  return id.properties.map((property) => ({
    names: boundNames(property.type === 'Property' ? property.value : property),
    node: property,
    alone: `let { ${text(property)} } = ${required};`,
  }));
}

/** The `import`s and `const x = require(…)`s at a file's top level. */
export function importStatements(body: Node[], source: string): ImportStatement[] {
  return body
    .map((node) => ({ node, bindings: bindingsOf(node, source) }))
    .filter(({ bindings }) => bindings.length > 0);
}

/** The names that one of the statements kept with a case declares. */
export function nameImportedBy(statement: string): string | undefined {
  return /([\p{ID_Continue}$]+)(?: \})? (?:from "|= require\()/u.exec(statement)?.[1];
}

/** Where one of those statements takes its name from: the specifier, and the keys that lead from that module to it. */
export function originOf(statement: string): { specifier: string; path: string[]; isRequired: boolean } | undefined {
  const [, specifier, after = ''] = /(?:from |require\()("(?:[^"\\]|\\.)*")\)?([^;]*);$/.exec(statement) ?? [];
  if (!specifier) return undefined;
  const isRequired = !statement.startsWith('import');
  const [, named] = /^\w+ \{ ([\p{ID_Continue}$]+)/u.exec(statement) ?? [];
  const taken = named ?? (isRequired || statement.startsWith('import *') ? undefined : 'default');
  const path = [...after.split('.').slice(1), ...(taken ? [taken] : [])];
  return { specifier: JSON.parse(specifier), path, isRequired };
}

/** The top-level variables that hold what a call other than `require` gave. */
export function madeNames(body: Node[]): string[] {
  const declarators = body
    .map(declarationOf)
    .flatMap((node) => (node.type === 'VariableDeclaration' ? node.declarations : []));
  const isMade = (init: Node | null): boolean =>
    !!init && /^(Call|New|Await)Expression$/.test(unwrap(init).type) && !requireText(init);
  return declarators.filter(({ init }) => isMade(init)).flatMap(({ id }) => boundNames(id));
}

/** `import "x";` or `require("x");` for such a statement, `''` for a directive, and `undefined` for any other. */
export function effectImport(node: Node): string | undefined {
  if (node.type === 'ImportDeclaration') return `import ${JSON.stringify(node.source.value)};`;
  if (node.type !== 'ExpressionStatement') return undefined;
  const required = requireText(node.expression);
  return node.directive ? '' : required && `${required};`;
}
