import { failsRun, type Run } from '../engine/judge/verdict.js';
import { type Problem, placeOf } from '../problem.js';
import { explanation, listedVerdicts, title } from './explain.js';
import { oneLine, type Style } from './style.js';

/** `#` would start a directive, and a trailing `{` a subtest. */
const description = (text: string): string => oneLine(text).replace(/[\\#]/g, '\\$&').replace(/\{$/, '{.');

/** JSON's strings are YAML's too. */
function diagnostics({ file, line }: Omit<Problem, 'message'>, message: string): string {
  return `\n  ---\n  message: ${JSON.stringify(message)}\n  at:\n    file: ${JSON.stringify(oneLine(file))}\n    line: ${line}\n  ...`;
}

/** TAP version 14. */
export function tap(run: Run, { verbose }: Style): string {
  const points = [
    ...listedVerdicts(run).map((verdict) => ({
      ok: !failsRun(verdict, run),
      text: description(`${verdict.file}: ${title(verdict)}`) + (verdict.status === 'retired' ? ' # SKIP retired' : ''),
      more: failsRun(verdict, run) ? diagnostics(verdict, explanation(verdict, run, verbose).join('\n')) : '',
    })),
    ...run.problems.map(({ problem }) => ({
      ok: false,
      text: description(placeOf(problem)),
      more: diagnostics(problem, oneLine(problem.message)),
    })),
  ];
  const lines = points.map(({ ok, text, more }, i) => `${ok ? 'ok' : 'not ok'} ${i + 1} - ${text}${more}`);
  return `${['TAP version 14', `1..${points.length}`, ...lines, ...run.notes.map((note) => `# ${oneLine(note)}`)].join('\n')}\n`;
}
