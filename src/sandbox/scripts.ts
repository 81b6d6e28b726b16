import { readFileSync } from 'node:fs';
import type { CachedDataResult, Isolate, Script } from 'isolated-vm';
import type { Cache } from '../cache/cache.js';
import { getOrCreate } from '../collections.js';
import { builtFile } from '../installation.js';
import { type CompiledModule, type Variant, withoutRecording } from '../protocol/compiled.js';
import type { Ivm } from './native.js';

type Compiled = Script & CachedDataResult & { cachedDataRejected?: boolean };

/** An isolate's compiled code. Every context shares it, and its bytecode is kept between runs. */
export class Scripts {
  private readonly modules = new Map<string, { code: string; script: Script }>();
  private readonly own = new Map<string, Script>();

  constructor(
    private readonly ivm: Ivm,
    private readonly isolate: Isolate,
    private readonly cache: Cache,
  ) {}

  /** Throws V8's SyntaxError. */
  module(filename: string, { code, cached, stamp }: CompiledModule, variant: Variant): Script {
    const key = `${filename}\n${variant}`;
    const known = this.modules.get(key);
    if (known?.code === code) return known.script;
    const text = variant === 'plain' ? withoutRecording(code) : code;
    // Keeping bytecode takes time, which a file that is being edited, or a CI machine that runs once, never gets back.
    const script = cached
      ? this.withBytecode(key, filename, text, stamp)
      : this.isolate.compileScriptSync(text, { filename });
    known?.script.release();
    this.modules.set(key, { code, script });
    return script;
  }

  built(filename: string, file: string, rewrite?: (code: string) => string): Script {
    const key = `${filename}\n${rewrite ? 'rewritten' : ''}`;
    return getOrCreate(this.own, key, () => {
      const code = readFileSync(builtFile(file), 'utf8');
      return this.withBytecode(key, filename, rewrite?.(code) ?? code);
    });
  }

  snippet(code: string): Script {
    return getOrCreate(this.own, code, () => this.isolate.compileScriptSync(code, { filename: 'jinsta:entry' }));
  }

  private withBytecode(name: string, filename: string, code: string, input = code): Script {
    // V8 refuses bytecode that was made under other flags, and a watcher's sandbox has flags of its own.
    const key = `${name}\n${process.execArgv.join(' ')}`;
    const compile = (options: object): Compiled => this.isolate.compileScriptSync(code, { filename, ...options });
    const kept = this.cache.get(key, input);
    const cachedData = kept && new this.ivm.ExternalCopy(new Uint8Array(kept).buffer);
    const script = compile({ cachedData });
    cachedData?.release();
    if (kept && !script.cachedDataRejected) return script;
    this.cache.set(key, input, () => {
      // V8 knows the text and gives the same script, which by now has bytecode for each function that ran.
      const again = compile({ produceCachedData: true });
      again.release();
      return new Uint8Array((again.cachedData as NonNullable<CachedDataResult['cachedData']>).copy({ release: true }));
    });
    return script;
  }
}
