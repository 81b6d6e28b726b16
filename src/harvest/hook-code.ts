import { existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import Module from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { checksum } from '../cache/checksum.js';
import { errorMessage } from '../problem.js';
import type { LiveFile } from '../protocol/harvest.js';
import { instrumentLive } from '../source/live/instrument-live.js';
import type { HarvestLog } from './harvest-log.js';
import { pathAt, type Roles } from './roles.js';
import { withCorrectedMap, withMendedSupport } from './source-maps.js';

/**
 * The global function that gives a file its hooks. It isn't reached through `globalThis`, since the file may shadow
 * that name.
 */
export const ENTRY_NAME = '__jinstaHooks';
const HOOKED = '__jinsta_';

/** Who is about to evaluate the code: Node's own loader, with its word for the format, or a runner through node:vm. */
export type Evaluator = { format: string | null | undefined } | 'vm';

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
  constructor(
    private readonly log: HarvestLog,
    private readonly roles: Roles,
  ) {}

  mayHook(location: unknown): boolean {
    const path = pathAt(location);
    return !!path && this.roles.mayHaveRole(path);
  }

  /** Gives the code as it is where it can't be hooked. */
  hook(code: string, location: unknown, evaluator: Evaluator): string {
    let found: Pick<LiveFile, 'file' | 'role'> | undefined;
    try {
      const path = typeof code === 'string' ? pathAt(location) : undefined;
      found = path ? this.roles.of(path, code) : undefined;
      if (!path || !found) return withMendedSupport(code, location, this.log.folder);
      if (code.includes(HOOKED)) return code;
      const url = (location as string).startsWith('file:') ? (location as string) : pathToFileURL(path).href;
      const hooked = this.hookOnce(found, code, { path, url }, evaluator);
      if (found.role !== 'caller') this.log.write({ hooked: found.file });
      return hooked;
    } catch (error) {
      // A later step of a compiler may yet hand over the same file as JavaScript.
      if (found && found.role !== 'caller') this.log.write({ unhooked: found.file, reason: errorMessage(error) });
      return code;
    } finally {
      this.log.flush();
    }
  }

  /** A runner may start a process for each test file, and all but the first are spared the parser. */
  private hookOnce(
    { file, role }: Pick<LiveFile, 'file' | 'role'>,
    code: string,
    { path, url }: { path: string; url: string },
    evaluator: Evaluator,
  ): string {
    const id = HOOKED + checksum(Buffer.from(url + role + code));
    const kept = join(this.log.folder, id);
    if (real.existsSync(kept)) return real.readFileSync(kept, 'utf8');
    const hasTypes = evaluator !== 'vm' && evaluator.format?.endsWith('typescript');
    const { code: body, info } = instrumentLive(hasTypes ? withoutTypes(code) : code, {
      hooks: `${id}()`,
      role,
      mayBeWrapped: evaluator === 'vm',
      // Jest resolves a module's imports itself, and takes a path.
      url: evaluator === 'vm' ? path : url,
    });
    const entry = `${ENTRY_NAME}('${id}',${JSON.stringify(JSON.stringify({ file, ...info }))})`;
    // Declarations are hoisted, so these work from the end of any code, in an import cycle too, and move nothing.
    const whole = `${body}\n;var ${id}_;function ${id}(){return ${id}_||(${id}_=${entry})}`;
    const hooked = withCorrectedMap(path, code, whole, this.log.folder);
    try {
      const draft = `${kept}.${process.pid}.${Math.random()}`;
      real.writeFileSync(draft, hooked);
      real.renameSync(draft, kept);
    } catch {
      // The folder is full, which the log will say.
    }
    return hooked;
  }
}
