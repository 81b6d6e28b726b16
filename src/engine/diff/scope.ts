// From the files that git names to the changes in them, and to the exports from which a search can reach each.

import { existsSync } from 'node:fs';
import { join, posix } from 'node:path';
import { byCodeUnit } from '../../collections.js';
import type { Filters } from '../../options.js';
import { JinstaError, type Problem } from '../../problem.js';
import { isTestFile } from '../../project/test-files.js';
import { isPackageFile } from '../../protocol/compiled.js';
import { isOutside, isSourceFile } from '../../source/paths.js';
import { Selection } from '../plan/selection.js';
import type { Project } from '../project.js';
import { type Change, type Changes, changesIn, type Sides } from './changes.js';
import { Entries } from './entries.js';
import { isOpaque } from './old-tree.js';
import { ALL_EXPORTS, Outlines } from './outline.js';
import { type Name, namesFilledBy, Reach, type Reached } from './reach.js';

const TSCONFIG = /(^|\/)[jt]sconfig[^/]*\.json$/;
const LOCK_FILE = /(^|\/)(package-lock\.json|npm-shrinkwrap\.json|yarn\.lock|pnpm-lock\.yaml|bun\.lockb?)$/;
/** What a package.json says of how its own files are compiled, and of what they import. */
const RESOLVING = ['type', 'imports', 'exports', 'main'];

export interface Scope extends Changes {
  outlines: Sides<Outlines>;
  entries: Sides<Entries>;
  /** For each change, the exports that may show it. */
  reached: Map<Change, Reached>;
  /** The same for unchanged code that has moved, or whose imports lead elsewhere now. */
  rewired: Reached;
  problems: Problem[];
  hasNewLockFile: boolean;
  selects(file: string): boolean;
}

function resolvingOf(text: string | undefined): string {
  try {
    const manifest = JSON.parse(text ?? '{}');
    return JSON.stringify(RESOLVING.map((key) => manifest[key]));
  } catch {
    return '';
  }
}

/** `touched` are the files that may differ according to git, relative to the project's root. */
export function scopeOf(projects: Sides<Project>, touched: string[], filters: Pick<Filters, 'paths'>): Scope {
  const outlines = { old: new Outlines(projects.old), new: new Outlines(projects.new) };
  const files = { old: projects.old.files.list(), new: projects.new.files.list() };
  const selection = new Selection(projects.new, filters);
  const absent = selection.paths.find(
    ({ file }) => !existsSync(join(projects.new.root, file)) && !existsSync(join(projects.old.root, file)),
  );
  if (absent) throw new JinstaError(`There is no file or folder ${absent.given}, now or in the old commit.`);

  const differing = touched.filter(
    (file) => !isPackageFile(file) && !isOpaque(file) && outlines.old.text(file) !== outlines.new.text(file),
  );
  const isReconfigured = differing.some(
    (file) =>
      TSCONFIG.test(file) ||
      (posix.basename(file) === 'package.json' &&
        resolvingOf(outlines.old.text(file)) !== resolvingOf(outlines.new.text(file))),
  );
  const deleted = differing.filter((file) => outlines.new.text(file) === undefined);
  const sources = files.new.filter((file) => !isTestFile(file));
  const reach = new Reach(outlines.new, differing.length > 0 ? sources : [], deleted);
  const isOwn = (file: string): boolean => !isOutside(file) && !isTestFile(file) && projects.new.files.has(file);
  const candidates = [...new Set([...differing, ...(isReconfigured ? sources : [])])]
    .filter((file) => isOwn(file) || reach.isImported(file))
    .filter((file) => selection.hasFile(file) || deleted.includes(file) || outlines.old.text(file) === undefined)
    .sort(byCodeUnit);
  const problems = candidates.flatMap((file) =>
    outlines.new.get(file) ? [] : (outlines.new.problems.get(file) ?? []),
  );
  const changes = changesIn(
    candidates.filter((file) => !outlines.new.problems.has(file)),
    outlines,
  );
  const changed = changes.changed.filter(({ file }) => selection.hasFile(file));

  const whole = (file: string): Name[] => [[file, `exports.${ALL_EXPORTS}`]];
  const reached = new Map(
    changed.map((change) => [
      change,
      change.statement ? reach.from(namesFilledBy(change.statement), change.statement) : reach.from(whole(change.file)),
    ]),
  );
  const rewired = [
    ...changes.moved.flatMap(namesFilledBy),
    ...[...changes.redirected].flatMap(([file, names]) => names.map((name): Name => [file, name])),
    ...[...deleted.filter((file) => isSourceFile(file) && candidates.includes(file))].flatMap(whole),
  ].filter(([file]) => selection.hasFile(file));
  return {
    ...changes,
    changed,
    outlines,
    entries: { old: new Entries(outlines.old, files.old), new: new Entries(outlines.new, files.new) },
    reached,
    rewired: reach.from(rewired),
    problems,
    hasNewLockFile: differing.some((file) => LOCK_FILE.test(file)),
    selects: (file) => selection.hasFile(file),
  };
}

/** How many uses lie between a change and an export, if it reaches that at all. */
export function stepsTo(reached: Reached, { file, name }: { file: string; name: string }): number | undefined {
  const names = reached.get(file);
  return names?.get(name) ?? names?.get(ALL_EXPORTS);
}
