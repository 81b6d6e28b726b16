import { posix } from 'node:path';
import { nameImportedBy } from '../../source/analyse/probe-imports.js';
import { withoutExtension } from '../../source/paths.js';
import type { Sources } from '../../source/sources.js';
import type { Edit } from '../../store/edit.js';
import { SavedCall, SavedCase } from '../../store/records.js';
import type { Store } from '../../store/store.js';
import { type FunctionRef, functionKey } from '../../values/call.js';
import { pathOf } from '../../values/function-path.js';

export interface Move extends FunctionRef {
  to: string;
}

/** A case goes with the functions that it calls in its own file, once that file no longer has them. */
function newHost(saved: SavedCase, calls: SavedCall[], moves: Move[], sources: Sources): string {
  const leaving = moves.filter(({ file }) => file === saved.file);
  const names = sources.info(saved.file)?.names;
  const own = calls.filter(
    ({ file, fn, kind }) => file === saved.file && !pathOf(fn).isInProbe && (kind === 'direct' || !names),
  );
  const targets = own.map((call) =>
    names?.includes(pathOf(call.fn).top) ? undefined : leaving.find(({ fn }) => fn === call.fn)?.to,
  );
  return (names && targets.includes(undefined) ? undefined : targets.find(Boolean)) ?? saved.file;
}

/** Points a relative import of a case at where its target is now, as seen from where the case is now. */
function redirect(statement: string, from: string, to: string, moves: Move[], sources: Sources): string {
  return statement.replace(/"(\.\.?\/[^"]*)"/, (quoted, specifier: string) => {
    const target = posix.join(posix.dirname(from), specifier);
    const stems = [withoutExtension(target), `${target}/index`];
    const fromThere = moves.filter(({ file }) => stems.includes(withoutExtension(file)));
    const move =
      fromThere.find(({ fn }) => pathOf(fn).top === nameImportedBy(statement)) ??
      fromThere.find(({ file }) => !sources.info(file));
    if (!move && from === to) return quoted;
    return JSON.stringify(
      posix.relative(`/${posix.dirname(to)}`, `/${move?.to ?? target}`).replace(/^(?!\.\.\/)/, './'),
    );
  });
}

/** The edit that has calls and cases follow their functions, and each call's new record by its old one. */
export function moveRecords(
  store: Store,
  moves: Move[],
  sources: Sources,
): { edit: Edit; renamed: Map<SavedCall, SavedCall> } {
  const targets = new Map(moves.map((move) => [functionKey(move), move.to]));
  const moving = [...new Set(moves.map(({ file }) => file))]
    .flatMap((file) => store.group(file).calls)
    .filter((call) => targets.has(functionKey(call)));
  const edit: Edit = { remove: [], add: [] };
  const renamed = new Map<SavedCall, SavedCall>();
  const rewrite = (call: SavedCall, file: string, via: string | undefined): void => {
    renamed.set(call, SavedCall.from({ ...call.record, file, via }));
  };
  for (const call of moving) rewrite(call, targets.get(functionKey(call)) as string, call.via);
  // A case may import a function whose calls are all saved alone, so each case is looked at.
  for (const saved of [...store.groups.values()].flatMap((group) => group.cases)) {
    const calls = store.callsVia(saved.id);
    const host = newHost(saved, calls, moves, sources);
    const imports = saved.source.imports.map((statement) => redirect(statement, saved.file, host, moves, sources));
    const moved = SavedCase.from(
      host,
      { ...saved.source, imports },
      saved.record.callbacks ?? 0,
      saved.record.answers ?? {},
      saved.format,
    );
    if (moved.line === saved.line) continue;
    edit.remove.push(saved);
    edit.add.push(moved);
    for (const call of calls)
      rewrite(call, pathOf(call.fn).isInProbe ? host : (targets.get(functionKey(call)) ?? call.file), moved.id);
  }
  return { edit: { remove: [...edit.remove, ...renamed.keys()], add: [...edit.add, ...renamed.values()] }, renamed };
}
