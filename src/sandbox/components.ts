import { statSync } from 'node:fs';
import { join } from 'node:path';
import type { Cache } from '../cache/cache.js';
import type { How, Resolution } from '../protocol/compiled.js';
import { type CompiledComponent, compilerOf } from '../protocol/components.js';
import { Resolver } from '../source/resolve/resolver.js';
import type { Source, Sources } from '../source/sources.js';
import { readText } from '../source/text.js';

interface Entry {
  compiler: string;
  from: CompiledComponent['from'];
  source: Source;
}

/** Svelte's runtime, and the package that tells it where it runs. */
const SVELTE_SPECIFIER = /^(svelte|esm-env)(\/|$)/;

const keyOf = (file: string, isMounted: boolean): string => `${file} component${isMounted ? ' to mount' : ''}`;

/** Svelte has one runtime for servers and one for browsers. A case with a DOM that imports a component means the second. */
export function importsSvelteToMount(code: string): boolean {
  return /\.svelte["']/.test(code) && !/["']svelte\/server["']/.test(code);
}

/** What the isolate has made of single-file components. It is kept, since loading a compiler takes longer than most cases. */
export class Components {
  private readonly known = new Map<string, Entry>();
  private browser: Resolver | undefined;

  constructor(
    private readonly sources: Sources,
    private readonly cache: Cache,
  ) {}

  forgetLayout(): void {
    this.browser = undefined;
  }

  /** `undefined` for an import that means the same where Svelte components are mounted. */
  resolveToMount(from: string, specifier: string, how: How): Resolution | undefined {
    if (!SVELTE_SPECIFIER.test(specifier) && !from.includes('node_modules/esm-env/')) return undefined;
    this.browser ??= new Resolver(this.sources.root, ['browser']);
    return this.browser.resolve(from, specifier, how);
  }

  /** `undefined` where it must be compiled, for the first time or anew. */
  get(file: string, isMounted: boolean): Entry | undefined {
    const [key, compiler] = [keyOf(file, isMounted), this.compilerStamp(file)];
    const isCurrent = ({ from }: Pick<Entry, 'from'>): boolean =>
      Object.entries(from).every(([each, text]) => (readText(join(this.sources.root, each)) ?? null) === text);
    const known = this.known.get(key);
    if (known?.compiler === compiler && isCurrent(known)) return known;
    const cached = this.cache.get(key, compiler);
    const component: CompiledComponent | undefined = cached && JSON.parse(String(cached));
    return component && isCurrent(component) ? this.remember(key, file, compiler, component) : undefined;
  }

  keep(file: string, isMounted: boolean, json: string): Entry {
    const [key, compiler] = [keyOf(file, isMounted), this.compilerStamp(file)];
    this.cache.set(key, compiler, () => Buffer.from(json));
    return this.remember(key, file, compiler, JSON.parse(json));
  }

  private remember(key: string, file: string, compiler: string, { code, lang, from }: CompiledComponent): Entry {
    const entry = { compiler, from, source: this.sources.generated(file, code, lang) };
    this.known.set(key, entry);
    return entry;
  }

  /** Any install of another version writes the compiler's files anew. */
  private compilerStamp(file: string): string {
    const found = this.sources.resolver.resolve(file, compilerOf(file), 'require');
    const stats = 'file' in found && statSync(join(this.sources.root, found.file), { throwIfNoEntry: false });
    return stats ? `${found.file} ${stats.ino} ${stats.ctimeMs}` : '';
  }
}
