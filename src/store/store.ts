import { byCodeUnit, concatenated, getOrCreate } from '../collections.js';
import type { Format } from '../values/format.js';
import { FORMAT_1 } from '../values/format.js';
import { headerOf, type Saved, SavedCall, type SavedCase } from './records.js';

/** The records of one source file. */
class Group {
  readonly calls: SavedCall[] = [];
  readonly cases: SavedCase[] = [];
  private bytes: Buffer | undefined;

  add(saved: Saved): void {
    if (saved instanceof SavedCall) this.calls.push(saved);
    else this.cases.push(saved);
  }

  get records(): Saved[] {
    return [...this.cases, ...this.calls];
  }

  /** Kept, so that saving one call in a large project doesn't build the whole file again. */
  get content(): Buffer {
    this.bytes ??= Buffer.from(
      this.records
        .map(({ line }) => `${line}\n`)
        .sort(byCodeUnit)
        .join(''),
    );
    return this.bytes;
  }
}

const NO_RECORDS = new Group();

/** The content of a calls.jin. It never changes: an edit gives a new one, which shares the files that stay the same. */
export class Store {
  private boundCalls: Map<string, SavedCall[]> | undefined;
  private casesById: Map<string, SavedCase> | undefined;

  constructor(readonly groups: ReadonlyMap<string, Group> = new Map()) {}

  static of(records: Iterable<Saved>): Store {
    const groups = new Map<string, Group>();
    for (const saved of records) getOrCreate(groups, saved.file, () => new Group()).add(saved);
    return new Store(groups);
  }

  get size(): number {
    let size = 0;
    for (const group of this.groups.values()) size += group.calls.length;
    return size;
  }

  /** The oldest format that can hold it, so that an earlier release goes on reading the file for as long as it rightly can. */
  get format(): Format {
    let newest = FORMAT_1;
    for (const { records } of this.groups.values())
      for (const { format } of records) if (format.number > newest.number) newest = format;
    return newest;
  }

  group(file: string): Group {
    return this.groups.get(file) ?? NO_RECORDS;
  }

  calls(): SavedCall[] {
    return concatenated([...this.groups.values()].map((group) => group.calls));
  }

  case(id: string): SavedCase | undefined {
    this.casesById ??= new Map(
      [...this.groups.values()].flatMap((group) => group.cases.map((each) => [each.id, each])),
    );
    return this.casesById.get(id);
  }

  /** The calls that are replayed through a case, in whichever files they are. */
  callsVia(id: string): SavedCall[] {
    if (!this.boundCalls) {
      this.boundCalls = new Map();
      for (const { calls } of this.groups.values()) {
        for (const call of calls) if (call.via) getOrCreate(this.boundCalls, call.via, () => []).push(call);
      }
    }
    return this.boundCalls.get(id) ?? [];
  }

  /** The file that a saved call is replayed from. */
  homeOf(call: SavedCall): string {
    return (call.via && this.case(call.via)?.file) || call.file;
  }

  /** The names that `--name` knows a call by, besides its function's. */
  caseNames(call: SavedCall): string[] {
    const names = call.via ? [this.case(call.via)?.record.name] : (call.cases ?? []);
    return names.filter((name): name is string => !!name);
  }

  with(replacements: ReadonlyMap<string, Saved[]>): Store {
    const groups = new Map(this.groups);
    for (const [file, records] of replacements) {
      const group = Store.of(records).groups.get(file);
      if (group) groups.set(file, group);
      else groups.delete(file);
    }
    return new Store(groups);
  }

  content(): Buffer[] {
    return [
      Buffer.from(`${headerOf(this.format)}\n`),
      ...[...this.groups.keys()].sort(byCodeUnit).map((file) => this.group(file).content),
    ];
  }
}
