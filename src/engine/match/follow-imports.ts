// A case keeps its imports as text, so no editor updates them when a file moves.

import { posix } from 'node:path';
import { groupBy } from '../../collections.js';
import type { CaseSource } from '../../protocol/compiled.js';
import { specifierFor } from '../../protocol/specifiers.js';
import { nameImportedBy } from '../../source/analyse/probe-imports.js';
import { stemOf } from '../../source/paths.js';
import type { Edit } from '../../store/edit.js';
import { SavedCall, SavedCase } from '../../store/records.js';
import { type Finding, fails } from '../judge/verdict.js';
import type { Project } from '../project.js';
import { replayCase } from '../replay/replay-case.js';

const MOST_CANDIDATES = 6;
const RELATIVE_IMPORT = /(?:from|import|require|\$fake\.module)\s*\(?\s*["'](\.\.?\/[^"']+)["']/g;

const textOf = ({ imports, code }: CaseSource): string => `${imports.join('\n')}\n${code}`;

function lostSpecifiers({ sources }: Project, { file, source }: SavedCase): string[] {
  const specifiers = new Set([...textOf(source).matchAll(RELATIVE_IMPORT)].map(([, specifier]) => specifier as string));
  return [...specifiers].filter(
    (specifier) => sources.resolver.resolve(file, specifier, 'import').kind === 'unresolved',
  );
}

/** Files of the same name come first, and then those that declare most of the words that the case uses. */
function candidatesFor({ files, sources, index }: Project, saved: SavedCase, specifier: string): string[] {
  const nameOf = (path: string): string => posix.basename(stemOf(path));
  const lines = textOf(saved.source).split('\n');
  const aliases = lines.filter((line) => line.includes(specifier)).flatMap((line) => nameImportedBy(line) ?? []);
  const concerned = lines.filter((line) =>
    [specifier, ...aliases.map((name) => `${name}.`)].some((part) => line.includes(part)),
  );
  const words = new Set(concerned.join(' ').match(/[\w$]+/g));
  const score = (file: string): number => {
    const { names = [], linkage } = sources.info(file) ?? {};
    return (linkage?.locals ?? names).filter((name) => words.has(name)).length;
  };
  const namesakes = files.list().filter((file) => nameOf(file) === nameOf(specifier));
  const others = [
    ...new Set(
      [...words].flatMap((word) => (/^(import|from|const|let|await|as)$/.test(word) ? [] : index.mentioning(word))),
    ),
  ];
  const ranked = others.filter((file) => score(file) > 0).sort((a, b) => score(b) - score(a));
  return [...new Set([...namesakes, ...ranked])].filter((file) => file !== saved.file).slice(0, MOST_CANDIDATES);
}

function redirected(saved: SavedCase, specifier: string, file: string): SavedCase {
  const { source, record } = saved;
  const mend = (text: string): string =>
    text.replace(RELATIVE_IMPORT, (whole, found) =>
      found === specifier ? whole.replace(found, () => specifierFor(file, saved.file)) : whole,
    );
  const mended = { ...source, imports: source.imports.map(mend), code: mend(source.code) };
  return SavedCase.from(saved.file, mended, record.callbacks ?? 0, record.answers ?? {}, saved.format);
}

/** The case with each lost import pointed at the first file under which it passes. */
async function followed(project: Project, saved: SavedCase, calls: SavedCall[]): Promise<SavedCase | undefined> {
  const options = lostSpecifiers(project, saved).map((specifier) => ({
    specifier,
    files: candidatesFor(project, saved, specifier),
  }));
  for (let round = 0; options.some(({ files }) => files.length > round); round++) {
    let tried = saved;
    for (const { specifier, files } of options)
      if (files[0]) tried = redirected(tried, specifier, files[round] ?? files[0]);
    const { verdicts, problems } = await replayCase(project, tried, calls);
    if (problems.length === 0 && !verdicts.some(fails)) return tried;
  }
  return undefined;
}

/** The edit that has failing cases follow the files that they import, where that makes them pass. */
export async function followImports(
  project: Project,
  verdicts: Finding[],
): Promise<{ edit: Edit; renamed: Map<SavedCall, SavedCall> }> {
  const { store } = project.workingStore;
  const [edit, renamed]: [Edit, Map<SavedCall, SavedCall>] = [{ remove: [], add: [] }, new Map()];
  for (const saved of groupBy(verdicts.filter(fails), ({ match }) => match?.case).keys()) {
    const calls = saved ? store.callsVia(saved.id) : [];
    const moved = saved && (await followed(project, saved, calls));
    if (!moved) continue;
    for (const call of calls) renamed.set(call, SavedCall.from({ ...call.record, via: moved.id }));
    edit.remove.push(saved, ...calls);
    edit.add.push(moved, ...calls.map((call) => renamed.get(call) as SavedCall));
  }
  return { edit, renamed };
}
