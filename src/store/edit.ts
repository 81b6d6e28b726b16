import { getOrCreate, groupBy } from '../collections.js';
import { type Saved, SavedCall, SavedCase } from './records.js';
import type { Store } from './store.js';

/** A change to calls.jin, in terms that still hold if someone else has written the file meanwhile. */
export interface Edit {
  remove: Saved[];
  add: Saved[];
}

export function joinEdits(edits: Edit[]): Edit {
  return { remove: edits.flatMap((edit) => edit.remove), add: edits.flatMap((edit) => edit.add) };
}

export function isEmptyEdit(edit: Edit): boolean {
  return edit.remove.length + edit.add.length === 0;
}

/** One call, saved twice: it is direct if either was, and belongs to the cases of both. The saved result stays. */
export function unite(saved: SavedCall, added: SavedCall): SavedCall {
  const kind = added.kind === 'direct' ? undefined : saved.record.kind;
  const imported = saved.record.imported ?? added.record.imported;
  return SavedCall.from({
    ...saved.record,
    kind,
    imported: saved.record.entry ? undefined : imported,
    cases: [...(saved.cases ?? ['']), ...(added.cases ?? [''])],
  });
}

/** What two records must share to be the same record. */
function identityOf(saved: Saved): string {
  if (saved instanceof SavedCase) return `case ${saved.id}`;
  return saved.via ? saved.line : saved.key;
}

function addTo(records: Saved[], additions: Saved[]): Saved[] {
  const touched = new Set(additions.map((each) => (each instanceof SavedCall ? each.fn : '')));
  const places = new Map<string, number>();
  for (const [i, saved] of records.entries())
    if (saved instanceof SavedCase || touched.has(saved.fn)) places.set(identityOf(saved), i);
  for (const added of additions) {
    const place = getOrCreate(places, identityOf(added), () => records.push(added) - 1);
    const saved = records[place];
    if (saved !== added && saved instanceof SavedCall && added instanceof SavedCall && !saved.via)
      records[place] = unite(saved, added);
  }
  return records;
}

/** Removes, then adds. Adding never replaces a result, and a case goes with the last of its calls. */
export function applyEdit(store: Store, { remove, add }: Edit): Store {
  const gone = new Set(remove.map(({ line }) => line));
  const additions = groupBy(add, ({ file }) => file);
  const replacements = new Map<string, Saved[]>();
  for (const file of new Set([...remove, ...add].map((each) => each.file))) {
    const before = store.group(file).records;
    const after = addTo(
      before.filter(({ line }) => !gone.has(line)),
      additions.get(file) ?? [],
    );
    const kept = new Set(before.map(({ line }) => line));
    if (after.length !== before.length || after.some(({ line }) => !kept.has(line))) replacements.set(file, after);
  }
  if (replacements.size === 0) return store;
  const edited = store.with(replacements);
  const vias = new Set(remove.flatMap((each) => (each instanceof SavedCall && each.via) || []));
  const emptied = [...vias].flatMap((id) => (edited.callsVia(id).length === 0 && edited.case(id)) || []);
  return emptied.length > 0 ? applyEdit(edited, { remove: emptied, add: [] }) : edited;
}
