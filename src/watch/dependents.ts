import { join, posix } from 'node:path';
import { getOrCreate } from '../collections.js';
import type { Needs } from '../protocol/jobs.js';
import { ANY_FILE } from '../protocol/jobs.js';
import { stemOf } from '../source/paths.js';
import { readText } from '../source/text.js';

/** The import graph as runs have shown it: for each file with calls or probes, all that they loaded or looked for. */
export class Dependents {
  private readonly needs = new Map<string, Needs>();
  private readonly byStem = new Map<string, Set<string>>();
  /** The files that lack an import or look for a function by name. They are few, so each change asks them all. */
  private readonly seekers = new Set<string>();

  constructor(private readonly root: string) {}

  get(home: string): Needs | undefined {
    return this.needs.get(home);
  }

  set(home: string, needs: Needs | undefined): void {
    for (const file of this.needs.get(home)?.files ?? []) this.byStem.get(stemOf(file))?.delete(home);
    this.needs.delete(home);
    this.seekers.delete(home);
    if (!needs) return;
    this.needs.set(home, needs);
    for (const file of needs.files) getOrCreate(this.byStem, stemOf(file), () => new Set()).add(home);
    if (needs.specifiers.length + needs.names.length > 0) this.seekers.add(home);
  }

  /** The changed files themselves, and those whose calls or probes depend on one. */
  affectedBy(changed: string[], isLayout: boolean): Set<string> {
    const homes = new Set(changed);
    for (const file of changed) {
      for (const home of this.byStem.get(stemOf(file)) ?? []) homes.add(home);
      const name = posix.basename(stemOf(file));
      let words: Set<string> | undefined;
      for (const home of this.seekers) {
        const { specifiers, names } = this.needs.get(home) as Needs;
        const answers = (specifier: string): boolean =>
          (specifier === ANY_FILE && isLayout) || posix.basename(stemOf(specifier)) === name;
        words ??= names.length > 0 ? this.wordsOf(file) : undefined;
        if (specifiers.some(answers) || names.some((word) => words?.has(word))) homes.add(home);
      }
    }
    return homes;
  }

  private wordsOf(file: string): Set<string> {
    try {
      return new Set(readText(join(this.root, file))?.match(/[\p{ID_Continue}$]+/gu));
    } catch {
      return new Set();
    }
  }
}
