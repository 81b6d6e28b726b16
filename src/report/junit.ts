import { groupBy } from '../collections.js';
import { failsRun, type Run, type Verdict } from '../engine/judge/verdict.js';
import { type Problem, placeOf } from '../problem.js';
import { explanation, listedVerdicts, title } from './explain.js';
import { oneLine, type Style } from './style.js';

interface TestCase extends Omit<Problem, 'message'> {
  name: string;
  result: { tag: 'failure' | 'error' | 'skipped'; type: string; lines: string[] } | undefined;
}

const ENTITIES: Record<string, string> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  '\ufffe': '\\ufffe',
  '\uffff': '\\uffff',
};

/** XML 1.0 can't hold control characters at all, so those are spelled out first. */
const escaped = (text: string): string =>
  oneLine(text).replace(/[&<>"\ufffe\uffff]/g, (character) => ENTITIES[character] as string);

function testCaseOf(verdict: Verdict, run: Run, verbose: boolean): TestCase {
  const { file, line, status } = verdict;
  const tag =
    status === 'problem' ? 'error' : failsRun(verdict, run) ? 'failure' : status === 'retired' ? 'skipped' : undefined;
  return {
    file,
    line,
    name: title(verdict),
    result: tag && { tag, type: status, lines: explanation(verdict, run, verbose) },
  };
}

function element({ file, line, name, result }: TestCase): string {
  const open = `    <testcase classname="${escaped(file)}" name="${escaped(name)}" file="${escaped(file)}"${line ? ` line="${line}"` : ''} time="0"`;
  if (!result) return `${open}/>`;
  const { tag, type, lines } = result;
  const content =
    tag === 'skipped'
      ? `<skipped message="${type}"/>`
      : `<${tag} type="${type}" message="${escaped(lines[0] ?? '')}">${lines.map(escaped).join('\n')}</${tag}>`;
  return `${open}>\n      ${content}\n    </testcase>`;
}

function totals(cases: TestCase[]): string {
  const count = (tag: string): number => cases.filter(({ result }) => result?.tag === tag).length;
  return `tests="${cases.length}" failures="${count('failure')}" errors="${count('error')}" skipped="${count('skipped')}" time="0"`;
}

/** JUnit XML: a suite for each file, a test case for each call. */
export function junit(run: Run, { verbose }: Style): string {
  const cases = [
    ...listedVerdicts(run).map((verdict) => testCaseOf(verdict, run, verbose)),
    ...run.problems.map(
      ({ problem }): TestCase => ({
        ...problem,
        name: placeOf(problem),
        result: { tag: 'error', type: 'problem', lines: [problem.message] },
      }),
    ),
  ];
  // A CI server takes two tests of one name for one test that ran twice.
  for (const namesakes of groupBy(cases, ({ file, name }) => `${file}\n${name}`).values())
    for (const [i, each] of namesakes.entries()) if (i > 0) each.name += ` #${i + 1}`;
  const suites = [...groupBy(cases, ({ file }) => file)].map(
    ([file, group]) =>
      `  <testsuite name="${escaped(file)}" ${totals(group)}>\n${group.map(element).join('\n')}\n  </testsuite>\n`,
  );
  return `<?xml version="1.0" encoding="UTF-8"?>\n<testsuites name="jinsta" ${totals(cases)}>\n${suites.join('')}</testsuites>\n`;
}
