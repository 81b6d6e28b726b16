import { existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import Module from 'node:module';
import { isAbsolute, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { checksum } from '../cache/checksum.js';
import { errorMessage } from '../problem.js';
import { instrumentLive } from '../source/hooks/live.js';
import { fileOf, isTypeScript } from '../source/paths.js';
import type { HarvestLog } from './harvest-log.js';
import { withCorrectedMap, withMendedSupport } from './source-maps.js';

/** The global function that gives a file its hooks. Any built-in's name may mean something else in that file. */
export const ENTRY_NAME = '__jinstaHooks';
const HOOKED = '__jinsta_';

// A test may mock any of these later.
const real = { existsSync, readFileSync, renameSync, writeFileSync };

/** Node's own stripping keeps every character in its place. It would warn, and the command's output must not change. */
function withoutTypes(code: string): string {
  const { emitWarning } = process;
  process.emitWarning = () => {};
  try {
    return (Module as unknown as { stripTypeScriptTypes(code: string): string }).stripTypeScriptTypes(code);
  } finally {
    process.emitWarning = emitWarning;
  }
}

/** Adds the hooks to the project's files, just before Node or a test runner evaluates them. */
export class CodeHooker {
  private readonly files: Set<string>;

  constructor(private readonly log: HarvestLog) {
    this.files = new Set(log.order.files);
  }

  /** The project's file behind a path or a URL, if it is to be recorded. */
  fileAt(location: unknown): string | undefined {
    if (typeof location !== 'string') return undefined;
    const path = location.startsWith('file:') ? fileURLToPath(location) : location.replace(/\?.*/, '');
    const file = isAbsolute(path) ? fileOf(this.log.order.root, path) : '';
    return this.files.has(file) ? file : undefined;
  }

  /** Gives the code as it is where it can't be hooked. `format` is Node's word for it, where Node has one. */
  hook(code: string, location: unknown, format?: string | null): string {
    let file: string | undefined;
    try {
      file = typeof code === 'string' ? this.fileAt(location) : undefined;
      if (!file) return withMendedSupport(code, location, this.log.folder);
      if (code.includes(HOOKED)) return code;
      const hooked = this.hookOnce(file, code, !!format?.endsWith('typescript'));
      this.log.write({ hooked: file });
      return hooked;
    } catch (error) {
      // A later step of a compiler may yet hand over the same file as JavaScript.
      if (file) this.log.write({ unhooked: file, reason: errorMessage(error) });
      return code;
    }
  }

  /** A runner may start a process for each test file, and all but the first are spared the parser. */
  private hookOnce(file: string, code: string, hasTypes: boolean): string {
    const id = HOOKED + checksum(Buffer.from(file + code));
    const kept = join(this.log.folder, id);
    if (real.existsSync(kept)) return real.readFileSync(kept, 'utf8');
    const isCompiled =
      !hasTypes && (isTypeScript(file) || code !== real.readFileSync(join(this.log.order.root, file), 'utf8'));
    const { code: body, functions } = instrumentLive(hasTypes ? withoutTypes(code) : code, `${id}()`, isCompiled);
    const entry = `${ENTRY_NAME}('${id}',${JSON.stringify(file)},${JSON.stringify(functions)})`;
    // Declarations are hoisted, so these work from the end of any code, in an import cycle too, and move nothing.
    const whole = `${body}\n;var ${id}_;function ${id}(){return ${id}_||(${id}_=${entry})}`;
    const hooked = withCorrectedMap(join(this.log.order.root, file), code, whole, this.log.folder);
    const draft = `${kept}.${process.pid}.${Math.random()}`;
    real.writeFileSync(draft, hooked);
    real.renameSync(draft, kept);
    return hooked;
  }
}
