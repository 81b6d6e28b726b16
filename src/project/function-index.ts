import { join } from 'node:path';
import { getOrCreate } from '../collections.js';
import type { Problem } from '../problem.js';
import type { FoundFunction, FunctionInfo, ModuleInfo } from '../protocol/compiled.js';
import type { Sources } from '../source/sources.js';
import { readText } from '../source/text.js';
import { ANONYMOUS, labelOf, pathOf } from '../values/function-path.js';
import type { ProjectFiles } from './files.js';

/** Finds functions by name across the project, compiling only the files that mention the name. */
export class FunctionIndex {
  private texts: Map<string, string> | undefined;
  private readonly mentions = new Map<string, string[]>();

  constructor(
    private readonly files: ProjectFiles,
    private readonly sources: Sources,
  ) {}

  /** The functions that pass `test`, in the files that mention `name`. */
  find(name: string, test: (info: FunctionInfo) => boolean): FoundFunction[] {
    return this.mentioning(name).flatMap((file) =>
      (this.sources.info(file)?.functions ?? []).filter(test).map((info) => ({ file, info })),
    );
  }

  /** Whether any file has a function or a class of this name. */
  declares(name: string): boolean {
    const isClass = new RegExp(`\\bclass\\s+${name.replace(/[^\w]/g, '\\$&')}(?![\\w$])`);
    return (
      this.mentioning(name).some((file) => isClass.test(this.texts?.get(file) ?? '')) ||
      this.find(name, ({ fn }) => pathOf(fn).name === name).length > 0
    );
  }

  memberOf(className: string, key: string): 'getter' | 'method' | undefined {
    const [found] = this.find(key, ({ fn }) => labelOf(fn) === `${className}.${key}`);
    return found && (found.info.getter ? 'getter' : 'method');
  }

  /** Why a file that mentions `name` can't be searched, if there is such a file. */
  obstacle(name: string): Problem | undefined {
    return this.mentioning(name)
      .map((file) => this.sources.get(file))
      .find((source) => source.state === 'broken')?.problem;
  }

  /** For a plain script's undeclared name: the files with such a top-level function, or else the scripts with such a variable. */
  declaring(name: string): string[] {
    const files = this.find(name, ({ fn }) => fn === name)
      .map(({ file }) => file)
      .filter((file) => this.sources.info(file)?.names.includes(name));
    const scripts = files.filter((file) => this.sources.info(file)?.undeclared);
    if (files.length > 0) return scripts.length > 0 ? scripts : files;
    const declaresVariable = (info?: ModuleInfo): boolean => !!info?.undeclared && info.names.includes(name);
    return this.mentioning(name).filter((file) => declaresVariable(this.sources.info(file)));
  }

  mentioning(name: string): string[] {
    const last =
      /[\p{ID_Continue}$]+(?=[^\p{ID_Continue}$]*$)/u.exec(pathOf(name).unnumbered.replaceAll(ANONYMOUS, ''))?.[0] ??
      '';
    return getOrCreate(this.mentions, last, () => {
      const word = last === 'default' ? 'exports?' : last.replaceAll('$', '\\$');
      const whole = new RegExp(word && `(?<![\\w$])${word}(?![\\w$])`);
      this.texts ??= new Map(this.files.list().map((file) => [file, this.textOf(file)]));
      return [...this.texts].filter(([, text]) => whole.test(text)).map(([file]) => file);
    });
  }

  private textOf(file: string): string {
    try {
      return readText(join(this.files.root, file)) ?? '';
    } catch {
      return '';
    }
  }
}
