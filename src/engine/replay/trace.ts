import type { Warning } from '../../protocol/guest.js';
import { type JobResult, joinNeeds, type Needs } from '../../protocol/jobs.js';

/** What the jobs of a run loaded and reached. */
export class Trace {
  /** By the file that a call is replayed from: its own, or its case's. */
  readonly needs = new Map<string, Needs>();
  readonly reached = new Set<string>();
  readonly warnings: Warning[] = [];
  /** The cases of a batch have one result. These are the files that it has been added for. */
  private readonly homes = new WeakMap<JobResult, Set<string>>();

  /** `reached` is complete only if it is asked for, since that slows replay down. */
  constructor(readonly wantsReached = false) {}

  /** Cases depend on the files of their saved calls too, even where they no longer load them. */
  addCases(home: string, result: JobResult): void {
    const homes = this.homes.get(result) ?? new Set();
    if (homes.has(home)) return;
    this.homes.set(result, homes.add(home));
    const listed = { files: [...result.files.keys()], specifiers: [], names: [] };
    this.add(home, { ...result, needs: joinNeeds(result.needs, listed) });
  }

  add(home: string, { needs, reached, warnings }: JobResult): void {
    this.warnings.push(...warnings);
    this.needs.set(home, joinNeeds(this.needs.get(home), needs));
    for (const key of reached) this.reached.add(key);
  }
}
