// Which statements, functions and lines differ between the two sides, and what has only moved.

import { posix } from 'node:path';
import { getOrCreate, groupBy } from '../../collections.js';
import { lazy } from '../../installation.js';
import { isSourceFile, withoutExtension } from '../../source/paths.js';
import type { Outline, Outlines, Statement, Token } from './outline.js';

const diff = lazy<typeof import('diff')>('diff');

/** A statement with more edits than this counts as rewritten. */
const MOST_EDITS = 1500;
const LEAST_ALIKE = 0.6;

export interface Sides<T> {
  old: T;
  new: T;
}

export type Side = keyof Sides<unknown>;

/** A function, a constant or a file that differs, as it is now. */
export interface Change {
  file: string;
  name: string;
  kind: 'function' | 'constant' | 'file';
  /** Empty for a file that is no source. */
  lines: number[];
  /** Absent for a whole file. */
  statement?: Statement;
  /** Whether the old side has nothing of its name. */
  isNew: boolean;
}

export interface Changes {
  changed: Change[];
  /** The files that differ in more than comments, types and formatting, by their names of today if they have one. */
  files: Set<string>;
  /** Statements that moved to another file unchanged. The names that they use may mean something else there. */
  moved: Statement[];
  /** By file, the imported variables that lead elsewhere now. */
  redirected: Map<string, string[]>;
  /** From a file's old name to its new one. */
  renames: Map<string, string>;
  /** The literals and property names in the code that came or went. */
  seeds: NonNullable<Token['value']>[];
}

const textOf = (tokens: Token[]): string => tokens.map(({ text }) => text).join('\n');

/** The share of runs of three tokens that two pieces of code have in common. */
export function likeness(a: string[], b: string[]): number {
  const runs = (texts: string[]): Set<string> => new Set(texts.map((_, i) => texts.slice(i, i + 3).join()));
  const [left, right] = [runs(a), runs(b)];
  return (2 * [...left].filter((run) => right.has(run)).length) / (left.size + right.size || 1);
}

function renamesAmong(files: string[], outlines: Sides<Outlines>): Map<string, string> {
  const only = (here: Outlines, there: Outlines): [string, string[]][] =>
    files
      .filter((file) => there.text(file) === undefined && here.get(file))
      .map((file) => [
        file,
        (here.get(file) as Outline).statements.flatMap(({ tokens }) => tokens.map(({ text }) => text)),
      ]);
  const added = only(outlines.new, outlines.old);
  const pairs = only(outlines.old, outlines.new).flatMap(([from, before]) =>
    added.map(([to, after]) => {
      const isNamesake = posix.basename(withoutExtension(from)) === posix.basename(withoutExtension(to));
      const isPorted = withoutExtension(from) === withoutExtension(to);
      return { from, to, score: likeness(before, after) + (isPorted ? 1 : isNamesake ? 0.2 : 0) };
    }),
  );
  const [renames, taken] = [new Map<string, string>(), new Set<string>()];
  for (const { from, to, score } of pairs.sort((a, b) => b.score - a.score)) {
    if (score < LEAST_ALIKE || renames.has(from) || taken.has(to)) continue;
    renames.set(from, to);
    taken.add(to);
  }
  return renames;
}

/**
 * The tokens that were added and removed. Where tokens were only removed, the next one counts as added, so that the
 * change has a line in the new file.
 */
function edits(before: Token[], after: Token[]): { came: Token[]; went: Token[] } {
  const texts = (tokens: Token[]): string[] => tokens.map(({ text }) => text);
  const parts = diff().diffArrays(texts(before), texts(after), { maxEditLength: MOST_EDITS });
  if (!parts) return { came: after, went: before };
  const [came, went]: [Token[], Token[]] = [[], []];
  let [old, now] = [0, 0];
  for (const [i, { added, removed, count }] of parts.entries()) {
    if (added) for (const token of after.slice(now, now + count)) came.push(token);
    if (removed) for (const token of before.slice(old, old + count)) went.push(token);
    const neighbour = after[now] ?? after.at(-1);
    if (removed && !parts[i + 1]?.added && neighbour) came.push({ ...neighbour, value: undefined });
    if (!added) old += count;
    if (!removed) now += count;
  }
  return { came, went };
}

class Comparison {
  readonly found: Changes;
  /** The old statements that no longer stand unchanged in their file. */
  private readonly left: Statement[] = [];
  private readonly arrived: Statement[] = [];

  constructor(
    private readonly outlines: Sides<Outlines>,
    renames: Map<string, string>,
  ) {
    this.found = { changed: [], files: new Set(), moved: [], redirected: new Map(), renames, seeds: [] };
  }

  addFile(oldFile: string, file: string): void {
    const { outlines, found } = this;
    const [before, after] = [outlines.old.get(oldFile), outlines.new.get(file)];
    const waiting = groupBy(before?.statements ?? [], ({ tokens }) => textOf(tokens));
    const twins = (after?.statements ?? []).map((each) => waiting.get(textOf(each.tokens))?.shift());
    const [arrived, left] = [(after?.statements ?? []).filter((_, i) => !twins[i]), [...waiting.values()].flat()];
    this.arrived.push(...arrived);
    this.left.push(...left);
    const [oldWays, ways] = [this.waysOf('old', oldFile), this.waysOf('new', file)];
    const redirected = [...new Set([...oldWays.keys(), ...ways.keys()])].filter(
      (name) => oldWays.get(name) !== ways.get(name),
    );
    found.redirected.set(file, redirected);
    // A statement that declares nothing, such as `app.use(auth)`, may change any variable that it names. If it is gone
    // or has changed places, all those variables count as changed.
    const acting = (statements: (Statement | undefined)[]): Statement[] =>
      statements.filter((each): each is Statement => !!each && !each.fills.includes(each.key));
    const [inOldOrder, inNewOrder] = [
      acting(before?.statements ?? []).filter((each) => twins.includes(each)),
      acting(twins),
    ];
    const unsettled = [...acting(left), ...inNewOrder.filter((each, i) => each !== inOldOrder[i])];
    redirected.push(...unsettled.flatMap(({ fills }) => fills));
    if (arrived.length + left.length + redirected.length > 0) found.files.add(file);
  }

  /** Pairs each statement that is new to its file with the one that it was, there or in another file. */
  finish(): Changes {
    const { found } = this;
    const left = new Set(this.left);
    for (const statement of this.arrived) {
      const namesakes = [...left].filter(({ key }) => key === statement.key);
      const isNamed = statement.fills.includes(statement.key);
      const before =
        namesakes.find(({ file }) => (found.renames.get(file) ?? file) === statement.file) ??
        (isNamed ? namesakes[0] : undefined);
      if (before) left.delete(before);
      const { came, went } = before ? edits(before.tokens, statement.tokens) : { came: statement.tokens, went: [] };
      if (came.length === 0) found.moved.push(statement);
      for (const { value } of [...came, ...went]) if (value !== undefined) found.seeds.push(value);
      const groups = groupBy(came, ({ fn }) => fn);
      // In `const f = () => …`, the tokens outside the arrow are only its declaration. They are reported as a changed
      // constant only if they hold a literal.
      const isWrapping = groups.size > 1 && !statement.isState;
      const isInNewFile = this.outlines.old.text(statement.file) === undefined;
      const known = new Set(before?.tokens.map(({ fn }) => fn));
      for (const [fn, tokens] of groups) {
        if (!fn && isWrapping && !groups.get('')?.some(({ text, value }) => value !== undefined && text[0] !== '.'))
          continue;
        const lines = [...new Set(tokens.map(({ line }) => line))].sort((a, b) => a - b);
        const name = fn || (statement.key.endsWith('Statement') ? 'the top level' : statement.key);
        found.changed.push({
          file: statement.file,
          name,
          kind: fn ? 'function' : 'constant',
          lines,
          statement,
          isNew: !known.has(fn) && (isNamed || !!fn || isInNewFile),
        });
      }
    }
    for (const { tokens } of left) for (const { value } of tokens) if (value !== undefined) found.seeds.push(value);
    return found;
  }

  /** Where each import and export of a file leads, in today's file names. */
  private waysOf(side: Side, file: string): Map<string, string> {
    const [ways, { links } = {}] = [new Map<string, string>(), this.outlines[side].get(file)];
    if (!links) return ways;
    const targets = links.imports.map(({ specifier }) => {
      const target = this.outlines[side].project.sources.resolver.ownFile(file, specifier);
      return target === undefined ? specifier : (side === 'old' && this.found.renames.get(target)) || target;
    });
    for (const [i, bindings] of links.bindings.entries())
      for (const [local, name] of bindings) ways.set(local, `${targets[i]} ${name}`);
    for (const [i, as] of links.locals.entries()) ways.set(`exports.${as}`, links.variables[i] as string);
    for (const { as, from, name } of links.reexports) ways.set(`exports.${as}`, `${targets[from]} ${name}`);
    const unnamed = targets.filter(
      (_, i) => links.imports[i]?.names.length === 0 && !links.reexports.some(({ from }) => from === i),
    );
    return unnamed.length > 0 ? ways.set('exports.*', unnamed.sort().join()) : ways;
  }
}

function sameData(file: string, texts: (string | undefined)[]): boolean {
  try {
    return file.endsWith('.json') && new Set(texts.map((text) => JSON.stringify(JSON.parse(text ?? '')))).size === 1;
  } catch {
    return false;
  }
}

/** `files` are those that may differ, because their text or their compiler options have changed. */
export function changesIn(files: string[], outlines: Sides<Outlines>): Changes {
  const renames = renamesAmong(files, outlines);
  const oldNames = new Map([...renames].map(([from, to]) => [to, from]));
  const comparison = new Comparison(outlines, renames);
  for (const file of files.filter((each) => isSourceFile(each) && !renames.has(each)))
    comparison.addFile(
      getOrCreate(oldNames, file, () => file),
      file,
    );
  const found = comparison.finish();
  for (const file of files.filter((each) => !isSourceFile(each))) {
    const texts = [outlines.old.text(file), outlines.new.text(file)];
    if (texts[0] === texts[1] || sameData(file, texts)) continue;
    found.files.add(file);
    found.changed.push({ file, name: file, kind: 'file', lines: [], isNew: texts[0] === undefined });
  }
  return found;
}
