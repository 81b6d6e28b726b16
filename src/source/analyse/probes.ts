import type { Node } from 'oxc-parser';
import type { CaseSource } from '../../protocol/compiled.js';
import type { Probe } from '../../protocol/probes.js';
import { PROBE_FN } from '../../values/function-path.js';
import { type AnyFunction, declarationOf, isFunction, namePath, stringLiteral, unwrap, walk } from '../syntax/ast.js';
import { mentionedNames } from '../syntax/bindings.js';
import { languagesOf, parse } from '../syntax/parse.js';
import { lineFinder } from '../text.js';
import { directiveAbove } from './function-names.js';
import { effectImport, type ImportStatement, importStatements } from './probe-imports.js';

export interface FoundProbe extends Probe {
  statement: Node;
  /** The declarator, where the statement declares other things too. */
  part: Node | undefined;
  fn: AnyFunction;
}

export interface ProbeScan {
  probes: FoundProbe[];
  /** Functions with a probe's name that aren't at the top level. */
  nested: { identifier: string; line: number }[];
  /** Whether the file has nothing but probes and imports. */
  scratch: boolean;
  body: Node[];
  imports: ImportStatement[];
}

const PROBE_NAME = /^\$(test|save)(?:_([\p{ID_Continue}$]+))?$/u;
const HOLDERS = ['', 'exports', 'module.exports', 'globalThis', 'global', 'window'];

/** A cheap test that spares most files the parser. */
export function mayHoldProbe(source: string): boolean {
  return source.includes('$test') || source.includes('$save');
}

/** The function and its name, where `node` declares or assigns one under a probe's name. */
function probeIn(node: Node): { identifier: string; fn: AnyFunction } | undefined {
  let [target, value]: (Node | null)[] = [];
  if (node.type === 'FunctionDeclaration') [target, value] = [node.id, node];
  else if (node.type === 'VariableDeclarator') [target, value] = [node.id, node.init];
  else if (node.type === 'AssignmentExpression') [target, value] = [node.left, node.right];
  const [path, fn] = [target && namePath(target), value && unwrap(value)];
  const identifier = path?.pop();
  if (!identifier || !PROBE_NAME.test(identifier) || !HOLDERS.includes(path?.join('.') as string)) return undefined;
  return isFunction(fn) ? { identifier, fn } : undefined;
}

function candidatesIn(statement: Node): Node[] {
  const node = declarationOf(statement);
  if (node.type === 'VariableDeclaration') return node.declarations;
  return [node.type === 'ExpressionStatement' ? node.expression : node];
}

function caseOf(identifier: string, fn: AnyFunction, source: string, imports: ImportStatement[]): CaseSource {
  const [first] = fn.params;
  const named = first?.type === 'AssignmentPattern' ? stringLiteral(first.right) : undefined;
  const mentioned = mentionedNames(imports.length > 0 ? [fn] : []);
  const needed = imports
    .flatMap(({ bindings }) => bindings)
    .filter(({ names }) => names.some((name) => mentioned.has(name)));
  const code = fn.id
    ? source.slice(fn.start, fn.id.start) + PROBE_FN + source.slice(fn.id.end, fn.end)
    : source.slice(fn.start, fn.end);
  return {
    name: named || PROBE_NAME.exec(identifier)?.[2] || null,
    imports: needed.flatMap(({ alone }) => alone ?? []).sort(),
    code,
  };
}

/** A file whose probes have been found is often compiled next, and parsing a large probe takes long. */
let latest: { file: string; source: string; scan: ProbeScan } | undefined;

/** Throws a SourceSyntaxError for a file that doesn't parse. */
export function scanProbes(file: string, source: string): ProbeScan {
  if (latest?.file !== file || latest.source !== source) latest = { file, source, scan: scanAnew(file, source) };
  return latest.scan;
}

function scanAnew(file: string, source: string): ProbeScan {
  const { program } = parse(source, languagesOf(file));
  const [lineOf, imports] = [lineFinder(source), importStatements(program.body, source)];
  const commented = source.includes('@jinsta') ? source.split('\n') : [];
  const probes: FoundProbe[] = [];
  for (const statement of program.body) {
    const candidates = candidatesIn(statement);
    for (const candidate of candidates) {
      const found = probeIn(candidate);
      if (!found) continue;
      probes.push({
        ...found,
        statement,
        part: candidates.length > 1 ? candidate : undefined,
        mode: found.identifier.startsWith('$test') ? 'test' : 'save',
        line: lineOf(found.fn.start),
        source: {
          ...caseOf(found.identifier, found.fn, source, imports),
          ...(directiveAbove(commented, lineOf(statement.start), ['dom']) && { dom: true }),
        },
      });
    }
  }
  const taken = new Set([...probes.map(({ statement }) => statement), ...imports.map((each) => each.node)]);
  const rest = program.body.filter((node) => !taken.has(node));
  const setUp = rest.map(effectImport);
  const scratch = !setUp.includes(undefined);
  // A file of nothing but probes and imports is there to be deleted, so its cases keep what it imports for effect too.
  if (scratch) for (const probe of probes) probe.source.imports.unshift(...(setUp as string[]).filter(Boolean));
  const nested: ProbeScan['nested'] = [];
  if (source.split(/\$test|\$save/).length - 1 > probes.length) {
    walk(program, (node) => {
      const found = probeIn(node);
      if (found && !probes.some(({ fn }) => fn === found.fn))
        nested.push({ identifier: found.identifier, line: lineOf(node.start) });
    });
  }
  return { probes, nested, scratch, body: program.body, imports };
}
