// Follows a change through the names that use it, to the exports that may show it. It errs towards too many.

import { getOrCreate } from '../../collections.js';
import { isSourceFile, stemOf } from '../../source/paths.js';
import { ALL_EXPORTS, type Outlines, type Statement } from './outline.js';

const SPECIFIER = /\b(?:from|import|require)\s*\(?\s*["'`]([^"'`\n]+)["'`]/g;

/** A variable of a file's top level, or an export as `exports.name`. */
export type Name = [file: string, name: string];

/** By file and export, how many uses lie between it and the change. ALL_EXPORTS stands for each of the file's. */
export type Reached = Map<string, Map<string, number>>;

export const namesFilledBy = ({ file, fills }: Statement): Name[] => fills.map((name) => [file, name]);

export class Reach {
  private readonly importers = new Map<string, Set<string>>();
  private readonly users = new Map<string, Name[]>();

  /** Only text is searched here, so that a file is parsed only once a change leads to it. */
  constructor(
    private readonly outlines: Outlines,
    files: string[],
    private readonly deleted: string[],
  ) {
    const all = new Set(files);
    for (const file of all) {
      for (const [, specifier] of isSourceFile(file) ? (outlines.text(file) ?? '').matchAll(SPECIFIER) : []) {
        const target = this.resolve(file, specifier as string);
        if (!target) continue;
        getOrCreate(this.importers, target, () => new Set()).add(file);
        all.add(target);
      }
    }
  }

  isImported(file: string): boolean {
    return this.importers.has(file);
  }

  /**
   * The exports that depend on `start`. With `alsoState`, also those that read a variable which that statement may
   * write: a change in `add()` may show only in `count()`.
   */
  from(start: Name[], alsoState?: Statement): Reached {
    const queue = new Map(
      [...start, ...(alsoState ? this.stateOf(alsoState) : [])].map((name) => [name.join('\n'), { name, steps: 0 }]),
    );
    const reached: Reached = new Map();
    for (const [key, { name, steps }] of queue) {
      const [file, variable] = name;
      if (variable.startsWith('exports.'))
        getOrCreate(reached, file, () => new Map()).set(variable.slice('exports.'.length), steps);
      for (const next of getOrCreate(this.users, key, () => this.usersOf(name)))
        getOrCreate(queue, next.join('\n'), () => ({
          name: next,
          steps: steps + Number(!next[1].startsWith('exports.')),
        }));
    }
    return reached;
  }

  private stateOf({ file, uses, tokens }: Statement): Name[] {
    const mayWrite = tokens.some(({ text }) =>
      /^<(Assignment|Update)Expression|=delete$|^\.(set|add|push|pop|(un)?shift|splice|delete|clear|assign|sort)$/.test(
        text,
      ),
    );
    const state = mayWrite ? (this.outlines.get(file)?.statements.filter(({ isState }) => isState) ?? []) : [];
    return state.flatMap(namesFilledBy).filter(([, name]) => uses.has(name));
  }

  private resolve(from: string, specifier: string): string | undefined {
    const found = this.outlines.project.sources.resolver.ownFile(from, specifier);
    if (found || !/^[.~#]|^@\//.test(specifier)) return found;
    // An import that leads nowhere may have led to a file that the change deleted.
    const last = (path: string): string | undefined => stemOf(path).split('/').at(-1);
    return this.deleted.find((file) => last(file) === last(specifier));
  }

  private usersOf([file, name]: Name): Name[] {
    if (name.startsWith('exports.'))
      return [
        ...this.readers(file, 'exports'),
        ...[...(this.importers.get(file) ?? [])].flatMap((importer) =>
          this.imported(importer, file, name.slice('exports.'.length)),
        ),
      ];
    const { locals = [], variables = [] } = this.outlines.get(file)?.links ?? {};
    return [
      ...this.readers(file, name),
      ...locals.filter((_, i) => variables[i] === name).map((as): Name => [file, `exports.${as}`]),
    ];
  }

  private readers(file: string, name: string): Name[] {
    const reads = ({ uses, tokens }: Statement): boolean =>
      uses.has(name) &&
      (name !== 'exports' ||
        tokens.filter(({ text }) => text === name).length > 1 ||
        tokens.some(({ text, fn }) => text === name && fn));
    return (this.outlines.get(file)?.statements ?? []).filter(reads).flatMap(namesFilledBy);
  }

  /** The names in `importer` that hold an export of `file`. */
  private imported(importer: string, file: string, exported: string): Name[] {
    const outline = this.outlines.get(importer);
    if (!outline) return [];
    const { imports, bindings, reexports, stars } = outline.links;
    const leadsThere = (specifier: string): boolean => this.resolve(importer, specifier) === file;
    const isCommonJs = !this.outlines.get(file)?.links.locals.length;
    const holds = (name: string): boolean =>
      [exported, name].includes(ALL_EXPORTS) || name === exported || (name === 'default' && isCommonJs);
    const names = imports.flatMap(({ specifier }, from) => {
      if (!leadsThere(specifier)) return [];
      return [
        ...[...(bindings[from] ?? [])].filter(([, name]) => holds(name)).map(([local]) => local),
        ...reexports.filter((each) => each.from === from && holds(each.name)).map(({ as }) => `exports.${as}`),
        ...(stars.includes(from) ? [`exports.${exported}`] : []),
      ];
    });
    const loading = outline.statements.filter(({ loads }) => loads.some(leadsThere));
    return [...names.map((name): Name => [importer, name]), ...loading.flatMap(namesFilledBy)];
  }
}
