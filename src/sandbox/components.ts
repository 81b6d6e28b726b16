import { statSync } from 'node:fs';
import { join } from 'node:path';
import type { Cache } from '../cache/cache.js';
import { type CompiledComponent, compilerOf } from '../protocol/components.js';
import type { Source, Sources } from '../source/sources.js';
import { readText } from '../source/text.js';

interface Entry {
  compiler: string;
  from: CompiledComponent['from'];
  source: Source;
}

/** What the isolate has made of single-file components. It is kept, since loading a compiler takes longer than most cases. */
export class Components {
  private readonly known = new Map<string, Entry>();

  constructor(
    private readonly sources: Sources,
    private readonly cache: Cache,
  ) {}

  /** `undefined` where it must be compiled, for the first time or anew. */
  get(file: string): Entry | undefined {
    const compiler = this.compilerStamp(file);
    const isCurrent = ({ from }: Pick<Entry, 'from'>): boolean =>
      Object.entries(from).every(([each, text]) => (readText(join(this.sources.root, each)) ?? null) === text);
    const known = this.known.get(file);
    if (known?.compiler === compiler && isCurrent(known)) return known;
    const cached = this.cache.get(`${file} component`, compiler);
    const component: CompiledComponent | undefined = cached && JSON.parse(String(cached));
    return component && isCurrent(component) ? this.remember(file, compiler, component) : undefined;
  }

  keep(file: string, json: string): Entry {
    const compiler = this.compilerStamp(file);
    this.cache.set(`${file} component`, compiler, () => Buffer.from(json));
    return this.remember(file, compiler, JSON.parse(json));
  }

  private remember(file: string, compiler: string, { code, lang, from }: CompiledComponent): Entry {
    const entry = { compiler, from, source: this.sources.generated(file, code, lang) };
    this.known.set(file, entry);
    return entry;
  }

  /** Any install of another version writes the compiler's files anew. */
  private compilerStamp(file: string): string {
    const found = this.sources.resolver.resolve(file, compilerOf(file), 'require');
    const stats = 'file' in found && statSync(join(this.sources.root, found.file), { throwIfNoEntry: false });
    return stats ? `${found.file} ${stats.ino} ${stats.ctimeMs}` : '';
  }
}
