import { getOrCreate } from '../../collections.js';
import type { Problem } from '../../problem.js';
import type { How, Resolution, Variant } from '../../protocol/compiled.js';
import type { Host, Loaded, ModuleFactory } from '../../protocol/guest.js';
import type { Call } from '../../values/call.js';
import type { Context } from './context.js';

/** Remembers the host's answers for the length of a task, whose runtimes all load the same modules. */
export class HostCache {
  private readonly resolutions = new Map<string, Resolution>();
  private readonly loaded = new Map<string, Loaded>();
  private readonly declarations = new Map<string, string[]>();
  private readonly saved = new Map<string, Call[]>();
  private readonly factories = new Map<string, ModuleFactory | Problem>();
  private readonly told = new Set<string>();
  private context: Context | undefined;

  constructor(readonly host: Host) {}

  resolve(from: string, specifier: string, how: How): Resolution {
    return getOrCreate(this.resolutions, `${from}\n${specifier}\n${how}`, () =>
      this.host.resolve(from, specifier, how),
    );
  }

  load(file: string, orEmpty: boolean): Loaded {
    return getOrCreate(this.loaded, file, () => JSON.parse(this.host.load(file, orEmpty)));
  }

  /** What is known of a file, without loading it. */
  peek(file: string): Loaded | undefined {
    return this.loaded.get(file);
  }

  factory(file: string, context: Context, variant: Variant): ModuleFactory | Problem {
    if (context !== this.context) this.factories.clear();
    this.context = context;
    return getOrCreate(this.factories, `${variant} ${file}`, () => this.host.factory(file, variant));
  }

  /** Tells the host what has run. A file's cases mostly reach the same functions. */
  noteReached(keys: string[]): void {
    const news = keys.filter((key) => this.told.size < this.told.add(key).size);
    if (news.length > 0) this.host.reached(news);
  }

  declaring(name: string): string[] {
    return getOrCreate(this.declarations, name, () => this.host.declaring(name));
  }

  savedCalls(file: string, fn: string): Call[] {
    return getOrCreate(this.saved, `${file}\n${fn}`, () =>
      this.host.savedCalls(file, fn).map((line) => JSON.parse(line)),
    );
  }
}
