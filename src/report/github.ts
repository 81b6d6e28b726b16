import { join } from 'node:path';
import { failsRun, type Run } from '../engine/judge/verdict.js';
import type { Problem } from '../problem.js';
import { fileOf } from '../source/paths.js';
import { labelOf } from '../values/function-path.js';
import { explanation, listedVerdicts } from './explain.js';
import { oneLine, type Style } from './style.js';

// GitHub's runner also obeys an older form, `##[command]`, anywhere in a line.
const data = (text: string): string => text.replace(/[%\r\n]/g, encodeURIComponent).replaceAll('##[', '##\\[');
const property = (text: string): string => data(oneLine(text)).replace(/[:,]/g, encodeURIComponent);

/** GitHub Actions' workflow commands: an annotation for each failure, and a closing count. */
export function github(run: Run, { verbose }: Style): string {
  // Annotations name files from the top of the repository, which in a monorepo is above the project.
  const top = run.repository ?? run.root;
  const annotation = ({ file, line }: Omit<Problem, 'message'>, title: string, lines: string[]): string =>
    `::error file=${property(fileOf(top, join(run.root, file)))}${line ? `,line=${line}` : ''},title=${property(title)}::${data(lines.join('\n'))}`;
  const failures = [
    ...listedVerdicts(run)
      .filter((verdict) => failsRun(verdict, run))
      .map((verdict) =>
        annotation(
          verdict.problem ?? verdict,
          `${labelOf(verdict.fn)}: ${verdict.status}`,
          explanation(verdict, run, verbose),
        ),
      ),
    ...run.problems.map(({ problem }) => annotation(problem, 'problem', [oneLine(problem.message)])),
  ];
  const count = (status: string): number => run.verdicts.filter((verdict) => verdict.status === status).length;
  const notices = run.notes.map((note) => `::notice::${data(oneLine(note))}`);
  return `${[...failures, ...notices, `News[${count('new')}] Successes[${count('same')}] Errors[${failures.length}]`].join('\n')}\n`;
}
