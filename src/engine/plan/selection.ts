import { existsSync, realpathSync } from 'node:fs';
import { resolve } from 'node:path';
import { byCodeUnit } from '../../collections.js';
import { nodeCrypto } from '../../installation.js';
import type { Filters } from '../../options.js';
import { JinstaError } from '../../problem.js';
import type { FileProbe, FoundProbes } from '../../protocol/probes.js';
import { fileOf, isOutside, isWithin } from '../../source/paths.js';
import type { SavedCall } from '../../store/records.js';
import { namesOf } from '../../values/function-path.js';
import type { Project } from '../project.js';
import { affectedSince } from './changed.js';
import { searchProbes } from './search-probes.js';

/** The saved calls to replay and the probes to run. */
export interface Plan extends FoundProbes {
  calls: SavedCall[];
  /** Set when a path, a name or a shard may have left out the callers of these calls. */
  isPart?: boolean;
}

export function checkShard({ index, count }: NonNullable<Filters['shard']>): void {
  if (!Number.isInteger(index) || !Number.isInteger(count) || index < 1 || index > count) {
    throw new JinstaError(`The shard ${index}/${count} doesn't exist. Shards count from 1, as in --shard 1/3.`);
  }
}

function inShard(project: Project, { index, count }: NonNullable<Filters['shard']>): (file: string) => boolean {
  checkShard({ index, count });
  const ranks = new Map(
    [...project.workingStore.store.groups.keys()].sort(byCodeUnit).map((file, rank) => [file, rank]),
  );
  return (file) =>
    (ranks.get(file) ?? nodeCrypto().createHash('sha256').update(file).digest().readUInt32BE()) % count === index - 1;
}

export class Selection {
  readonly paths: { given: string; file: string }[];

  constructor(
    private readonly project: Project,
    readonly filters: Filters,
  ) {
    const cwd = realpathSync.native(project.options.cwd ?? process.cwd());
    this.paths = (filters.paths ?? []).map((given) => {
      const path = resolve(cwd, given);
      const file = fileOf(project.root, existsSync(path) ? realpathSync.native(path) : path);
      if (isOutside(file))
        throw new JinstaError(
          `${given} is outside the project in ${project.root}. Run jinsta from inside the project that it belongs to.`,
        );
      return { given, file };
    });
  }

  hasFile(file: string): boolean {
    return this.paths.length === 0 || this.paths.some((path) => isWithin(file, path.file));
  }

  /** The probes within the paths. The project's sandbox must have started. */
  findProbes(files = this.project.files.list(true)): Promise<FoundProbes> {
    return searchProbes(
      this.project,
      files.filter((file) => this.hasFile(file)),
    );
  }

  /** All that the filters select, of the saved calls and the `found` probes. Throws a JinstaError for a path or name that selects nothing. */
  plan(found?: FoundProbes): Plan {
    const { project, filters } = this;
    const everything = this.planFor(project.workingStore.store.calls(), found);
    this.refuseEmpty(everything, found ? 'saved call or probe' : 'saved call');
    if (filters.shard === undefined && filters.changed === undefined) return everything;
    const tests = [
      filters.shard && inShard(project, filters.shard),
      filters.changed !== undefined && affectedSince(project, filters.changed),
    ];
    const chosen = ({ file }: { file: string }): boolean => tests.every((test) => !test || test(file));
    return {
      calls: everything.calls.filter((call) => chosen({ file: project.workingStore.store.homeOf(call) })),
      probes: everything.probes.filter(chosen),
      problems: everything.problems.filter(chosen),
      hints: everything.hints,
      isPart: everything.isPart || filters.shard !== undefined,
    };
  }

  /** What the paths and the name select among the given calls and probes. */
  planFor(calls: SavedCall[], found: FoundProbes = { probes: [], problems: [], hints: [] }): Plan {
    const { workingStore } = this.project;
    const placed =
      this.paths.length === 0
        ? calls
        : calls.filter((call) => this.hasFile(call.file) || this.hasFile(workingStore.store.homeOf(call)));
    if (this.filters.name === undefined) return { ...found, calls: placed, isPart: this.paths.length > 0 };
    const named = this.nameTest(placed, found.probes);
    const mentions = ({ source }: FileProbe): boolean =>
      source.code.split(/[^\p{ID_Continue}$]+/u).some(named) || source.code.includes(`${this.filters.name}(`);
    return {
      ...found,
      isPart: true,
      calls: placed.filter((call) => this.allNamesOf(call).some(named)),
      probes: found.probes.filter(
        (probe) => (probe.source.name !== null && named(probe.source.name)) || mentions(probe),
      ),
    };
  }

  /** Whether a name is the one asked for. `forget --name add` must not take `address` along. */
  nameTest(calls: SavedCall[], probes: FileProbe[] = []): (name: string) => boolean {
    const wanted = this.filters.name as string;
    const exact =
      calls.some((call) => this.allNamesOf(call).includes(wanted)) ||
      probes.some(({ source }) => source.name === wanted);
    return (name) => (exact ? name === wanted : name.includes(wanted));
  }

  private allNamesOf(call: SavedCall): string[] {
    return [...namesOf(call.fn), ...this.project.workingStore.store.caseNames(call)];
  }

  private refuseEmpty({ calls, probes, problems }: Plan, what: string): void {
    const { name } = this.filters;
    if (name !== undefined) {
      if (calls.length + probes.length > 0) return;
      throw new JinstaError(
        `No ${what} has the name "${name}"${this.paths.length > 0 ? ' in those paths' : ''}. \`jinsta list\` shows what is saved.`,
      );
    }
    if (this.paths.length === 0) return;
    const { store } = this.project.workingStore;
    const files = [
      ...calls.flatMap((call) => [call.file, store.homeOf(call)]),
      ...[...probes, ...problems].map(({ file }) => file),
    ];
    const empty = this.paths.find((path) => !files.some((file) => isWithin(file, path.file)));
    if (empty) throw new JinstaError(`${empty.given} selects no ${what}. \`jinsta list\` shows what is saved.`);
  }
}
