import { join } from 'node:path';
import { getOrCreate } from '../../collections.js';
import type { CompiledModule } from '../../protocol/compiled.js';
import type { MutantRef, Mutation } from '../../protocol/mutation.js';
import { type Source, type Sources, sourceProblem } from '../sources.js';
import { readText } from '../text.js';
import { edited, findMutants, type Mutant } from './find-mutants.js';
import { withSwitches } from './switches.js';

/** A process takes turns between a few mutants, and needs each one's copy for several jobs. */
const MOST_EDITED_COPIES = 32;

/** The compiled copies of the files that are being mutated. Nothing of them is written to the project or the cache. */
export class Copies {
  private readonly files: ReadonlySet<string>;
  private readonly found = new Map<string, { text: string; mutants: Mutant[] }>();
  private readonly switched = new Map<string, Source>();
  private readonly edited = new Map<string, Source>();

  constructor(
    private readonly sources: Sources,
    files: string[],
  ) {
    this.files = new Set(files);
  }

  /** The file as a job sees it. */
  get(file: string, mutation: Mutation | undefined): Source {
    const original = this.sources.get(file);
    if (!mutation || original.state !== 'compiled' || !this.files.has(file)) return original;
    if (mutation.kind === 'edited') return mutation.mutant.file === file ? this.withEdit(mutation.mutant) : original;
    return getOrCreate(this.switched, file, () => this.compiled(file, () => this.withSwitches(file, original.module)));
  }

  private withEdit({ file, index }: MutantRef): Source {
    const [oldest] = this.edited.keys();
    if (oldest && this.edited.size > MOST_EDITED_COPIES) this.edited.delete(oldest);
    return getOrCreate(this.edited, `${index} ${file}`, () =>
      this.compiled(file, () => {
        const { text, mutants } = this.read(file);
        return this.sources.compileText(file, edited(text, mutants[index] as Mutant));
      }),
    );
  }

  /**
   * The copy with all switches. It keeps the original's `info`, since the switches hide some facts from the compiler's
   * analysis.
   */
  private withSwitches(file: string, original: CompiledModule): CompiledModule {
    const { text, mutants } = this.read(file);
    const { code, info } = this.sources.compileText(file, withSwitches(text, mutants));
    if (info.functions.length !== original.info.functions.length) throw new Error('its switches hide a function');
    return { code, info: { ...original.info, lines: info.lines, statements: info.statements } };
  }

  private read(file: string): { text: string; mutants: Mutant[] } {
    return getOrCreate(this.found, file, () => {
      const text = readText(join(this.sources.root, file)) ?? '';
      return { text, mutants: findMutants(file, text) };
    });
  }

  private compiled(file: string, compile: () => CompiledModule): Source {
    try {
      return { state: 'compiled', module: compile() };
    } catch (error) {
      return { state: 'broken', problem: sourceProblem(file, error) };
    }
  }
}
