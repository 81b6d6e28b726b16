import { posix } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { groupBy } from '../collections.js';
import { failsRun, isChange, type Run, type Verdict } from '../engine/judge/verdict.js';
import type { Problem } from '../problem.js';
import type { Block } from '../results.js';
import { withoutExtension } from '../source/paths.js';
import { counted, some } from '../words.js';
import { callLine, shortener, shownParts } from './call-line.js';
import { diffLines, needsDiff } from './diff.js';
import { causeLine, ruleLine } from './explain.js';
import { fold, tally } from './fold.js';
import { clickable } from './place.js';
import { MARKS, oneLine, paint, type Style } from './style.js';

const CALLS_PER_PROBLEM = 3;
const RULE = '-'.repeat(50);

export function problemLine(root: string, problem: Problem, style: Style): string {
  return paint(
    style,
    'problem',
    `${MARKS.problem} ${clickable(root, style.cwd, problem)}: ${oneLine(problem.message)}`,
  );
}

/** A verdict's line, and under it whatever helps to read it. */
export function verdictLines(verdict: Verdict, run: Run, style: Style, alwaysPlace = false): string[] {
  const { colors, cwd, verbose } = style;
  const shown = shownParts(verdict, shortener(verbose));
  const lines = [paint(style, verdict.status, callLine(verdict, shown))];
  const long = verdict.status === 'regressed' && !verdict.departure && needsDiff(shown);
  const tint = (line: string): string =>
    line.startsWith('  + ') ? colors.green(line) : line.startsWith('  - ') ? colors.red(line) : line;
  if (long || alwaysPlace) lines.push(`    ${colors.dim(`at ${clickable(run.root, cwd, verdict)}`)}`);
  if (long) lines.push(...diffLines(verdict, run.criteria, verbose).map((line) => `    ${tint(line)}`));
  if (verdict.status === 'inside') lines.push(`    ${oneLine(`changed inside: ${verdict.inside?.join(', ')}`)}`);
  const cause = run.causes.get(verdict);
  if (cause) lines.push(`    ${causeLine(cause, clickable(run.root, cwd, cause))}`);
  if (verbose && isChange(verdict)) lines.push(`    ${colors.dim(ruleLine(verdict))}`);
  return lines;
}

class BlockPrinter {
  private alike = new Map<Verdict, number>();
  readonly lines: string[] = [];
  private heading: string | undefined;

  constructor(
    private readonly run: Run,
    private readonly style: Style,
  ) {}

  print(block: Block): string[] {
    const { run, style, lines } = this;
    const tallied = tally(run, block, style.verbose);
    const problems = run.problems.filter((each) => each.block === block);
    for (const { file, text } of block === 'probe' ? run.output : []) {
      this.under(
        file,
        stripVTControlCharacters(text)
          .split('\n')
          .map((line) => `  ${style.colors.dim('│')} ${oneLine(line)}`),
      );
    }
    const { shown, counts, alike } = fold(tallied, run, style);
    this.alike = alike;
    const fails = (verdict: Verdict): boolean => failsRun(verdict, run);
    const last = (verdict: Verdict): boolean => verdict.status === 'problem' || (block === 'replay' && fails(verdict));
    this.calls(
      shown.filter((verdict) => !last(verdict)),
      block,
    );
    lines.push(...counts);
    this.calls(
      shown.filter((verdict) => last(verdict) && !verdict.problem),
      block,
    );
    for (const group of groupBy(
      shown.filter(({ problem }) => problem),
      ({ problem }) => JSON.stringify(problem),
    ).values())
      this.troubled(group);
    for (const { problem } of problems) lines.push(problemLine(run.root, problem, style));

    const count = (test: (verdict: Verdict) => boolean): number => tallied.verdicts.filter(test).length;
    const errors = count(fails) + problems.length;
    const summary = `News[${count(({ status }) => status === 'new')}] Successes[${tallied.same}] Errors[${errors}]`;
    return [...lines, errors > 0 ? style.colors.red(summary) : summary];
  }

  /** A probe's calls stay in the order that they finished in. */
  private calls(verdicts: Verdict[], block: Block): void {
    const ordered = block === 'replay' ? [...groupBy(verdicts, ({ file }) => file).values()].flat() : verdicts;
    for (const verdict of ordered) {
      const more = this.alike.get(verdict);
      const count = more ? [`    and ${more} more calls with the same difference (--verbose lists them)`] : [];
      this.under(verdict.file, [...verdictLines(verdict, this.run, this.style), ...count]);
    }
  }

  private troubled(group: Verdict[]): void {
    const { run, style } = this;
    const listed = style.verbose ? group : group.slice(0, CALLS_PER_PROBLEM);
    this.calls(listed, 'probe');
    if (listed.length < group.length)
      this.lines.push(
        paint(style, 'problem', `${MARKS.problem} ${counted(group.length - listed.length, 'more call')}`),
      );
    const problem = group[0]?.problem as Problem;
    this.lines.push(`    ${clickable(run.root, style.cwd, problem)}: ${oneLine(problem.message)}`);
  }

  private under(file: string, lines: string[]): void {
    if (this.run.files.length > 1 && file !== this.heading)
      this.lines.push(this.style.colors.bold(clickable(this.run.root, this.style.cwd, { file, line: null })));
    this.heading = file;
    for (const line of lines) this.lines.push(line);
  }
}

function hint(run: Run, style: Style): string | undefined {
  const changed = run.verdicts.filter(({ status }) => status !== 'same');
  const first = (status: Verdict['status']): Verdict | undefined =>
    changed.find((verdict) => verdict.status === status);
  const [regressed, missing] = [first('regressed'), first('missing')];
  const at = (verdict: Verdict): string => {
    const place = run.causes.get(verdict) ?? verdict;
    return place.line === null && !place.gone ? 'the code' : clickable(run.root, style.cwd, place);
  };
  const ways = style.keys ? 'press r to review or u to accept all' : 'run `jinsta review` or `jinsta accept`';
  const innerOnly = changed.every((verdict) => !failsRun(verdict, run) || verdict.kind === 'inner');
  // Nothing but a new recording can store a changed question, and a note says so.
  const canBeAccepted = changed.some(({ status, departure }) => status === 'regressed' && !departure);
  if (regressed && !canBeAccepted) return undefined;
  if (regressed)
    return `${innerOnly ? 'Only inner calls changed. ' : ''}Fix ${at(regressed)}, or if the change is meant, ${ways}.`;
  if (missing) return `Restore what is missing in ${at(missing)}, or if it is meant to be gone, run \`jinsta prune\`.`;
  if (first('inside')) {
    const how = style.keys ? 'Press u to store them' : '`jinsta accept` stores them';
    return `${run.refusesInside ? 'Changes inside fail this run' : 'Changes inside are no failure'}. ${how}.`;
  }
  return first('retired') && run.problems.length === 0
    ? 'Retired calls are no failure. `jinsta prune` drops them.'
    : undefined;
}

export function pretty(run: Run, style: Style): string {
  const { trigger, files } = run;
  const lines = trigger.length > 0 ? [oneLine(`${some(trigger)} change`)] : [];
  if (files.length + run.problems.length > 0) {
    if (files.length > 0)
      lines.push(
        oneLine(
          `Validating ${files.length > 1 ? `${files.length} files` : `'${posix.basename(withoutExtension(files[0] as string))}'`}`,
        ),
      );
    const [replay, probe] = (['replay', 'probe'] as const).map((block) =>
      new BlockPrinter(run, style).print(block).join('\n'),
    );
    lines.push(replay as string, RULE, probe as string);
  }
  const closing = [...run.notes, run.saved > 0 && `saved ${counted(run.saved, 'call')} to calls.jin`, hint(run, style)];
  for (const text of closing) if (text) lines.push(style.colors.dim(`-- ${oneLine(text)}`));
  return lines.map((line) => `${line}\n`).join('');
}
