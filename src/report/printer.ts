import { realpathSync } from 'node:fs';
import type { Run } from '../engine/judge/verdict.js';
import type { Project } from '../engine/project.js';
import type { PrintOptions, ReporterName } from '../options.js';
import { JinstaError } from '../problem.js';
import { github } from './github.js';
import { json } from './json.js';
import { junit } from './junit.js';
import { pretty } from './pretty.js';
import { Progress } from './progress.js';
import { colorsFor, oneLine, type Style } from './style.js';
import { tap } from './tap.js';

const REPORTERS: Record<ReporterName, (run: Run, style: Style) => string> = { pretty, json, tap, junit, github };

/** Writes a project's runs in the chosen format. */
export class Printer {
  readonly style: Style;
  private readonly stdout: NonNullable<PrintOptions['stdout']>;
  private readonly progress: Progress | undefined;

  constructor(
    project: Project,
    private readonly options: PrintOptions,
  ) {
    const { reporter, verbose = false, stdout = process.stdout } = options;
    if (reporter !== undefined && !Object.hasOwn(REPORTERS, reporter)) {
      throw new JinstaError(
        `There is no reporter "${reporter}". The reporters are ${Object.keys(REPORTERS).join(', ')}.`,
      );
    }
    this.stdout = stdout;
    this.style = {
      colors: colorsFor(!!stdout.isTTY),
      verbose,
      cwd: realpathSync.native(project.options.cwd ?? process.cwd()),
    };
    this.progress = this.isPretty && stdout.isTTY ? new Progress((text) => stdout.write(text)) : undefined;
    project.progress = this.progress;
    this.progress?.start();
  }

  get isPretty(): boolean {
    return this.options.reporter === 'pretty';
  }

  run(run: Run): void {
    if (this.options.reporter) this.write(REPORTERS[this.options.reporter](run, this.style));
  }

  /** Lines for people, which the formats for programs leave out. */
  lines(lines: string[]): void {
    if (this.isPretty) this.write(lines.map((line) => `${line}\n`).join(''));
  }

  remark(text: string): void {
    this.lines([this.style.colors.dim(`-- ${oneLine(text)}`)]);
  }

  /** What a command that is no run has found: `lines` for people, or `data` for programs. */
  result(data: object, lines: () => string[]): void {
    if (this.isPretty) this.lines(lines());
    else this.write(`${JSON.stringify(data)}\n`);
  }

  private write(text: string): void {
    this.progress?.end();
    if (text) this.stdout.write(text);
  }
}
