// What `jinsta diff` prints: for each difference its place, its input and both results, and then what was not reached.

import { isPartlyUnreached, summaryLine, unreachedMessage } from '../engine/diff/account.js';
import type { Comparison } from '../engine/diff/diff.js';
import { placeOf } from '../problem.js';
import type { DiffReport, ReportedChange } from '../results.js';
import { counted } from '../words.js';
import { reportOf } from './json.js';
import { clickable } from './place.js';
import { problemLine, verdictLines } from './pretty.js';
import type { Printer } from './printer.js';
import { oneLine, type Style } from './style.js';

const MOST_UNREACHED = 12;

const placeOfUnreached = ({ file, line, unreachedLines }: ReportedChange) => ({
  file,
  line: unreachedLines[0] ?? line,
});

/** With `--strict` they are among the problems. */
function unreachedIn({ run, summary }: Comparison): ReportedChange[] {
  const isProblem = (change: ReportedChange): boolean =>
    run.problems.some(({ problem }) => problem.file === change.file && problem.message === unreachedMessage(change));
  return summary.changes.filter((change) => isPartlyUnreached(change) && !isProblem(change));
}

function closingOf({ run, summary }: Comparison): string[] {
  const isCutShort = run.problems.length > 0 && run.verdicts.length + summary.changes.length === 0;
  return [
    ...run.notes,
    ...(run.saved > 0 ? [`saved ${counted(run.saved, 'call')} to calls.jin`] : []),
    isCutShort ? 'Nothing was compared.' : summaryLine(summary, run.verdicts.length),
  ];
}

function prettyLines(comparison: Comparison, style: Style): string[] {
  const [{ run }, { colors, cwd }] = [comparison, style];
  const unreached = unreachedIn(comparison);
  const listed = style.verbose ? unreached : unreached.slice(0, MOST_UNREACHED);
  return [
    ...run.verdicts.flatMap((verdict) => {
      const place = clickable(run.root, cwd, verdict);
      const { probe } = verdict;
      return [
        colors.bold(place),
        ...verdictLines(verdict, run, style).filter((line) => line !== `    ${colors.dim(`at ${place}`)}`),
        ...(probe
          ? [
              `    ${colors.dim(`to see it, paste into ${clickable(run.root, cwd, { file: probe.file, line: null })}:`)} ${oneLine(probe.code)}`,
            ]
          : []),
      ];
    }),
    ...run.problems.map(({ problem }) => problemLine(run.root, problem, style)),
    ...listed.map((change) =>
      colors.yellow(`? ${clickable(run.root, cwd, placeOfUnreached(change))}: ${oneLine(unreachedMessage(change))}`),
    ),
    ...(listed.length < unreached.length
      ? [`… and ${unreached.length - listed.length} more (--verbose lists them)`]
      : []),
    ...closingOf(comparison).map((text) => colors.dim(`-- ${oneLine(text)}`)),
  ];
}

/** Prints a comparison in the chosen format, if there is one, and gives its report. */
export function printComparison(printer: Printer, comparison: Comparison, reporter: string | undefined): DiffReport {
  const { run, summary } = comparison;
  const report = Object.assign(reportOf(run), { diff: summary });
  if (reporter === 'pretty' || reporter === 'json')
    printer.result(report, () => prettyLines(comparison, printer.style));
  else {
    const unreached = unreachedIn(comparison).map(
      (change) => `${placeOf(placeOfUnreached(change))}: ${unreachedMessage(change)}`,
    );
    printer.run({ ...run, notes: [...unreached, ...closingOf(comparison)] });
  }
  return report;
}
