import type { Node, Span } from 'oxc-parser';
import type { ImportStatement } from './analyse/probe-imports.js';
import type { FoundProbe, ProbeScan } from './analyse/probes.js';
import { declarationOf, walk } from './syntax/ast.js';
import { mentionedNames } from './syntax/bindings.js';
import { lineEndsOf } from './text.js';

interface Cut extends Span {
  kind: 'probe' | 'import' | 'part';
  /** What stands in its place. */
  text?: string;
}

/** Cuts items out of a comma-separated list, each with one of its commas. At least one item stays. */
function cutItems(items: Span[], goes: (item: Span) => boolean): Cut[] {
  const lastKept = items.findLastIndex((item) => !goes(item));
  return items.flatMap((item, i): Cut[] => {
    if (!goes(item)) return [];
    if (i < lastKept) return [{ kind: 'part', start: item.start, end: (items[i + 1] as Span).start }];
    return [{ kind: 'part', start: (items[i - 1] as Span).end, end: item.end }];
  });
}

function cutImports({ node, bindings }: ImportStatement, unused: (name: string) => boolean, source: string): Cut[] {
  const gone = new Set(bindings.filter(({ names }) => names.every(unused)).map((binding) => binding.node));
  if (gone.size === bindings.length) return [{ kind: 'import', start: node.start, end: node.end }];
  const items = bindings.map((binding) => binding.node);
  const [first, ...rest] = items as [Node, ...Span[]];
  const goes = (item: Span): boolean => gone.has(item);
  if (first.type !== 'ImportDefaultSpecifier') return cutItems(items, goes);
  // In `import a, { b } from`, the braces stand between the items.
  const braced = (rest[0] as Node | undefined)?.type === 'ImportSpecifier';
  const end = braced ? source.indexOf('}', (rest.at(-1) as Span).end) + 1 : (rest.at(-1) ?? first).end;
  if (rest.every(goes)) return [{ kind: 'part', start: first.end, end }];
  const next = braced ? source.indexOf('{', first.end) : (rest[0] as Span).start;
  return [...(goes(first) ? [{ kind: 'part' as const, start: first.start, end: next }] : []), ...cutItems(rest, goes)];
}

/** `export { $test }` and `module.exports = { f, $test }` name a probe without using it. */
function cutListings(body: Node[], identifiers: Set<string>): Cut[] {
  const cuts: Cut[] = [];
  const named = (item: Span): boolean => {
    const node = item as Node;
    const name =
      node.type === 'ExportSpecifier' ? node.local : node.type === 'Property' && node.shorthand && node.value;
    return !!name && name.type === 'Identifier' && identifiers.has(name.name);
  };
  for (const statement of body) {
    const assigned = statement.type === 'ExpressionStatement' && statement.expression.type === 'AssignmentExpression';
    const value = assigned ? (statement.expression as { right: Node }).right : declarationOf(statement);
    const items: Span[] =
      value.type === 'ObjectExpression'
        ? value.properties
        : value.type === 'ExportNamedDeclaration'
          ? value.specifiers
          : [];
    if (!items.some(named)) continue;
    cuts.push(
      ...(items.every(named)
        ? [{ kind: 'probe' as const, start: statement.start, end: statement.end }]
        : cutItems(items, named)),
    );
  }
  return cuts;
}

/** Where a probe starts, counting the comment that is there only for it. */
function withDomComment({ start }: Span, source: string): number {
  const comment = /\/\/\s*@jinsta\s+dom\s*$/.exec(source.slice(Math.max(0, start - 80), start));
  return start - (comment?.[0].length ?? 0);
}

function cutsFor(scan: ProbeScan, going: FoundProbe[], source: string): Cut[] {
  const cuts = cutListings(scan.body, new Set(going.map((probe) => probe.identifier)));
  const parts = new Set<Span | undefined>(going.map((probe) => probe.part));
  for (const statement of new Set(going.map((probe) => probe.statement))) {
    const { declarations = [] } = declarationOf(statement) as { declarations?: Span[] };
    if (declarations.length > 1 && !declarations.every((item) => parts.has(item))) {
      cuts.push(...cutItems(declarations, (item) => parts.has(item)));
    } else cuts.push({ kind: 'probe', start: withDomComment(statement, source), end: statement.end });
  }
  if (scan.imports.length === 0) return cuts;
  const probed = mentionedNames(going.map((probe) => probe.fn));
  const staying: Node[] = [];
  for (const statement of scan.body) {
    if (scan.imports.some(({ node }) => node === statement)) continue;
    walk(statement, (node) => {
      const holdsProbe = going.some(({ fn }) => fn.start >= node.start && fn.end <= node.end);
      if (!holdsProbe) staying.push(node);
      return holdsProbe && !going.some(({ fn }) => fn === node);
    });
  }
  const used = mentionedNames(staying);
  const unused = (name: string): boolean => probed.has(name) && !used.has(name);
  return [...cuts, ...scan.imports.flatMap((statement) => cutImports(statement, unused, source))];
}

function apply(source: string, cuts: Cut[]): string {
  let [text, at] = ['', 0];
  for (const cut of cuts.sort((a, b) => a.start - b.start)) {
    text += source.slice(at, Math.max(at, cut.start)) + (cut.text ?? '');
    at = Math.max(at, cut.end);
  }
  return text + source.slice(at);
}

/** The file as it will be once its probes are deleted, with every other line where it is now. */
export function blankProbes(scan: ProbeScan, source: string): string {
  const blank = (cut: Cut): Cut => ({
    ...cut,
    text: (cut.kind === 'part' ? '' : ';') + lineEndsOf(source.slice(cut.start, cut.end)),
  });
  return apply(source, cutsFor(scan, scan.probes, source).map(blank));
}

/** Widens a cut to its whole lines when nothing else stands on them, and a probe's to the blank line before it. */
function widen(cut: Cut, source: string): Cut {
  if (cut.kind === 'part') return cut;
  const head = source.slice(0, cut.start);
  const lineStart = Math.max(head.lastIndexOf('\n') + 1, head.startsWith('\ufeff') ? 1 : 0);
  const rest = /^;?[ \t]*(\r?\n|$)/.exec(source.slice(cut.end));
  if (head.slice(lineStart).trim() !== '') return { ...cut, start: head.trimEnd().length };
  if (!rest) return cut;
  const blank = cut.kind === 'probe' ? /(?<=^|\n)[ \t]*\r?\n$/.exec(head.slice(0, lineStart)) : null;
  return { ...cut, start: lineStart - (blank?.[0].length ?? 0), end: cut.end + rest[0].length };
}

/** Lines that go together with an import would leave two blank lines side by side, or one at an end of the file. */
function strayBlankLines(cuts: Cut[], source: string): Cut[] {
  const runs: (Span & { hasImport: boolean })[] = [];
  for (const { start, end, kind } of cuts.filter((cut) => cut.kind !== 'part').sort((a, b) => a.start - b.start)) {
    const last = runs.at(-1);
    if (last && start <= last.end) Object.assign(last, { end, hasImport: last.hasImport || kind === 'import' });
    else runs.push({ start, end, hasImport: kind === 'import' });
  }
  return runs.flatMap(({ start, end, hasImport }): Cut[] => {
    const before = /(?<=\n)[ \t]*\r?\n$/.exec(source.slice(0, start))?.[0];
    const after = /^([ \t]*\r?\n|$)/.exec(source.slice(end))?.[0];
    if (!hasImport || after === undefined) return [];
    if (before) return [{ kind: 'part', start: start - before.length, end: start }];
    return /^\ufeff?$/.test(source.slice(0, start)) ? [{ kind: 'part', start: end, end: end + after.length }] : [];
  });
}

/** In code without semicolons, a statement such as `[a].map(f)` would join the one before those that go. */
function semicolonsFor(cuts: Cut[], body: Node[], source: string): Cut[] {
  const goes = (node: Span): boolean => cuts.some(({ start, end }) => start <= node.start && node.end <= end);
  return body.flatMap(({ start, end }, i): Cut[] => {
    const before = body[i - 1];
    if (!before || !goes(before) || goes({ start, end }) || !/[([`+\-/<]/.test(source.charAt(start))) return [];
    const staying = body.slice(0, i).findLast((node) => !goes(node));
    return staying && source[staying.end - 1] !== ';' ? [{ kind: 'part', start, end: start, text: ';' }] : [];
  });
}

/** Deletes the given probes and the imports that only they use. `source` may have any line ends. */
export function stripProbes(scan: ProbeScan, going: FoundProbe[], source: string): string {
  const cuts = cutsFor(scan, going, source).map((cut) => widen(cut, source));
  return apply(source, [...cuts, ...strayBlankLines(cuts, source), ...semicolonsFor(cuts, scan.body, source)]);
}
