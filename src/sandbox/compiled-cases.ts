import type { Cache } from '../cache/cache.js';
import { checksum } from '../cache/checksum.js';
import { errorMessage } from '../problem.js';
import type { ModuleInfo } from '../protocol/compiled.js';
import type { Fault } from '../protocol/guest.js';
import { type CaseRecord, sourceOf } from '../protocol/records.js';
import type { Sources } from '../source/sources.js';
import { formatOf } from '../values/format.js';

/** In characters. It comes to some thousands of cases. */
const MOST_REMEMBERED = 16 * 1024 * 1024;

/** Compiles cases. Reading a cache entry costs as much as running a small case, so those of one job share an entry. */
export class CompiledCases {
  /** The JSON of each one's module, by all that it was made from. */
  private readonly remembered = new Map<string, string>();
  private size = 0;

  constructor(
    private readonly sources: Sources,
    private readonly cache: Cache,
    private readonly onProgress: () => void,
  ) {}

  /** Takes cases of one file as lines of calls.jin. Gives a JSON array with the module or the Fault of each. */
  compiled(file: string, host: ModuleInfo, lines: string[]): string {
    const setting = JSON.stringify([file, this.sources.optionsFor(file), host.names, host.linkage?.native]);
    const cases = lines.map((line) => {
      const record: CaseRecord = JSON.parse(line);
      const { imports = [], code, written, v } = record;
      return { record, input: JSON.stringify([imports, code, !!written, v]) };
    });
    const settingSum = checksum(Buffer.from(setting));
    let modules = cases.map(({ input }) => this.remembered.get(settingSum + input));
    if (modules.includes(undefined)) {
      const inputs = cases.map(({ input }) => input).join('\n');
      const key = `${file} cases ${checksum(Buffer.from(inputs))}${this.sources.countsTurns ? ' turns' : ''}`;
      const kept = this.cache.get(key, setting + inputs)?.toString();
      const all = kept?.split('\n') ?? cases.map(({ record }, i) => modules[i] ?? this.compile(file, host, record));
      if (!kept) this.cache.set(key, setting + inputs, () => Buffer.from(all.join('\n')));
      for (const [i, { input }] of cases.entries()) this.remember(settingSum + input, all[i] as string);
      modules = all;
    }
    return `[${modules.join()}]`;
  }

  private compile(file: string, host: ModuleInfo, record: CaseRecord): string {
    this.onProgress();
    try {
      return JSON.stringify(this.sources.compileCase(file, sourceOf(record), host, formatOf(record)));
    } catch (error) {
      return JSON.stringify({ kind: 'threw', error: `SyntaxError: ${errorMessage(error)}` } satisfies Fault);
    }
  }

  private remember(key: string, module: string): void {
    if (this.size > MOST_REMEMBERED) {
      this.remembered.clear();
      this.size = 0;
    }
    this.remembered.set(key, module);
    this.size += key.length + module.length;
  }
}
