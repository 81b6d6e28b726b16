// Pairs the exports of the two sides, across moves and renames, and says a history in either side's names.

import type { Fault } from '../../protocol/guest.js';
import type { ExportedName } from '../../protocol/observed.js';
import { asToken, type History, tokensUnder } from '../../steps/history.js';
import type { Value } from '../../values/value.js';
import { likeness, type Side, type Sides } from './changes.js';
import type { Entries } from './entries.js';
import { exportsIn } from './observe.js';
import type { Outlines, Statement } from './outline.js';

const LEAST_ALIKE = 0.75;
/** Shorter functions are alike by chance. */
const FEWEST_TOKENS = 8;

export interface Named extends ExportedName {
  file: string;
}

export type Pair = Sides<Named>;

export const exportKey = ({ file, name }: Pick<Named, 'file' | 'name'>): string => `${file}\n${name}`;

/** The statement that makes an export, where its own file has it. */
function statementBehind(outlines: Outlines, { file, name }: Named): Statement | undefined {
  const { statements = [], links } = outlines.get(file) ?? {};
  const variable = links?.variables[links.locals.indexOf(name)] ?? name;
  return (
    statements.find(({ key }) => key === variable) ?? statements.find(({ fills }) => fills.includes(`exports.${name}`))
  );
}

export class Surface {
  readonly pairs: Pair[] = [];
  readonly removed: Named[] = [];
  /** By today's name, the files that one side can't load. */
  readonly unloaded = new Map<string, Partial<Sides<Fault>>>();
  private readonly added: Named[] = [];
  private readonly counterparts: Sides<Map<string, Named | null>> = { old: new Map(), new: new Map() };
  private readonly oldNames: Map<string, string>;

  constructor(
    private readonly outlines: Sides<Outlines>,
    private readonly entries: Sides<Entries>,
    private readonly renames: Map<string, string>,
  ) {
    this.oldNames = new Map([...renames].map(([from, to]) => [to, from]));
  }

  /** Loads the files, given by today's names, on both sides. */
  async survey(files: string[]): Promise<this> {
    const { outlines, entries } = this;
    const oldName = (file: string): string => this.oldNames.get(file) ?? file;
    const present = (side: Side, names: string[]): string[] =>
      names.filter((file) => outlines[side].text(file) !== undefined);
    const [before, after] = await Promise.all([
      exportsIn(outlines.old.project, present('old', files.map(oldName))),
      exportsIn(outlines.new.project, present('new', files)),
    ]);
    const gone: Named[] = [];
    for (const file of files) {
      const [old = [], now = []] = [before.get(oldName(file)), after.get(file)];
      if (!Array.isArray(old) || !Array.isArray(now)) {
        this.unloaded.set(file, {
          old: Array.isArray(old) ? undefined : old,
          new: Array.isArray(now) ? undefined : now,
        });
        continue;
      }
      for (const each of old) {
        const twin = now.find(({ name }) => name === each.name);
        if (twin) this.pair({ ...each, file: oldName(file) }, { ...twin, file });
        else gone.push({ ...each, file: oldName(file) });
      }
      for (const each of now) if (!old.some(({ name }) => name === each.name)) this.added.push({ ...each, file });
    }
    for (const each of this.added) this.counterparts.new.set(exportKey(each), null);
    for (const old of gone) {
      // Moving or renaming an export of a package's entry breaks other packages, so it counts as removed.
      const heir = entries.old.isNamed(old.file) ? undefined : this.heirOf(old);
      if (heir) this.pair(old, heir);
      else {
        this.counterparts.old.set(exportKey(old), null);
        if (entries.old.has(old.file)) this.removed.push(old);
      }
    }
    return this;
  }

  /** A history of one side in the other's names. Gives nothing where it uses an export that the other lacks. */
  translated(history: History, from: Side): History | undefined {
    const [counterparts, files] = [this.counterparts[from], from === 'old' ? this.renames : this.oldNames];
    let isSame = true;
    for (const token of history.steps.flatMap(tokensUnder)) {
      if (token.$ !== 'export') continue;
      const other = counterparts.get(exportKey({ file: token.file, name: String(token.path[0]) }));
      if (other === null) return undefined;
      isSame &&=
        !files.has(token.file) &&
        (!other || (other.file === token.file && other.name === token.path[0])) &&
        !(token.path[0] === 'default' && token.path.length > 1);
    }
    if (isSame) return history;
    return JSON.parse(JSON.stringify(history), (_, part: Value) => {
      const token = asToken(part);
      if (token?.$ !== 'export') return part;
      // `default.parse` of a CommonJS file becomes the named export `parse`, which works whether the other side is
      // CommonJS or an ES module.
      const isNamedToo =
        token.path[0] === 'default' && !!counterparts.get(exportKey({ file: token.file, name: String(token.path[1]) }));
      const [name, ...rest] = token.path.slice(Number(isNamedToo));
      const other = counterparts.get(exportKey({ file: token.file, name: String(name) }));
      return {
        ...token,
        file: other?.file ?? files.get(token.file) ?? token.file,
        path: [other?.name ?? name, ...rest],
      };
    });
  }

  private pair(old: Named, now: Named): void {
    this.pairs.push({ old, new: now });
    this.counterparts.old.set(exportKey(old), now);
    this.counterparts.new.set(exportKey(now), old);
  }

  /** The new export that has the old one's name, or else nearly its code. */
  private heirOf(old: Named): Named | undefined {
    const codeOf = (side: Side, named: Named): string[] => {
      const statement = statementBehind(this.outlines[side], named);
      return statement?.tokens.map(({ text }) => (text === statement.key ? '' : text)) ?? [];
    };
    const before = codeOf('old', old);
    const scored = this.added.map((named) => {
      const isNamesake = named.name === old.name && old.name !== 'default';
      const alike = before.length < FEWEST_TOKENS ? 0 : likeness(before, codeOf('new', named));
      const isDefaultNow =
        [named, old].some(({ name }) => name === 'default') &&
        statementBehind(this.outlines.old, old)?.key === (statementBehind(this.outlines.new, named)?.key ?? null);
      return { named, score: alike + Number(isNamesake || isDefaultNow) };
    });
    const [best] = scored.sort((a, b) => b.score - a.score);
    return best && best.score >= LEAST_ALIKE ? best.named : undefined;
  }
}
