// The report as one page. It has no script, so source text can only ever be text in it.

import { groupBy } from '../collections.js';
import { placeOf } from '../problem.js';
import type { MutantStatus, MutationReport, ReportedMutant } from '../results.js';
import { counted } from '../words.js';
import { countOf, shareText } from './mutation.js';

const STYLE = `
:root { color-scheme: light dark; --faint: #8886; --Killed: #2a9d4b; --Survived: #e5484d; --NoCoverage: #c98a00 }
body { font: 15px/1.5 system-ui, sans-serif; max-width: 72rem; margin: 2rem auto; padding: 0 1rem }
h1 { font-size: 1.5rem; margin-bottom: .25rem }
h2 { font-size: 1.1rem; margin-top: 2.5rem; overflow-wrap: anywhere }
h2 small { font-weight: normal; margin-left: .5rem }
table { border-collapse: collapse; margin-top: 1rem }
th, td { padding: .2rem .75rem; text-align: right; border-bottom: 1px solid var(--faint) }
th:first-child, td:first-child { text-align: left; padding-left: 0; overflow-wrap: anywhere }
meter { width: 8rem }
.source { font: 13px/1.5 ui-monospace, monospace; border: 1px solid var(--faint); tab-size: 4 }
.line, .fault { white-space: pre-wrap; overflow-wrap: anywhere; padding-left: 4.5rem }
.line { min-height: 1.5em; border-left: 4px solid var(--status, transparent) }
.line::before { content: attr(data-line); display: inline-block; width: 3.5rem; margin: 0 1rem 0 -4.5rem; text-align: right; opacity: .55 }
.fault { border-left: 4px solid var(--status); background: color-mix(in srgb, var(--status) 13%, transparent) }
.fault b { color: var(--status); font: 600 12px system-ui, sans-serif; display: inline-block; width: 6rem }
mark { color: inherit; background: none; text-decoration: underline wavy var(--Survived); text-decoration-skip-ink: none }
.Killed { --status: var(--Killed) } .Survived { --status: var(--Survived) } .NoCoverage { --status: var(--NoCoverage) }
body:not(:has(#caught:checked)) .fault.Killed, body:not(:has(#unreached:checked)) .fault.NoCoverage { display: none }
label { margin-right: 1rem }
`;

const LABELS: Record<MutantStatus, string> = { Survived: 'missed', NoCoverage: 'not reached', Killed: 'caught' };
const WORST_FIRST = Object.keys(LABELS) as MutantStatus[];

/** Line and paragraph separators are escaped too, for whatever else reads the page as lines. */
const escaped = (text: string): string =>
  text.replace(/[&<>"'\u2028\u2029]/g, (character) => `&#${character.charCodeAt(0)};`).replaceAll('\0', '\ufffd');

/** A line with the places of its surviving faults marked. */
function marked(text: string, line: number, mutants: ReportedMutant[]): string {
  let [html, at] = ['', 0];
  for (const { location } of mutants.filter(({ status }) => status === 'Survived')) {
    const start = Math.max(at, location.start.column - 1);
    const end = location.end.line === line ? location.end.column - 1 : text.length;
    if (end <= start) continue;
    html += `${escaped(text.slice(at, start))}<mark>${escaped(text.slice(start, end))}</mark>`;
    at = end;
  }
  return html + escaped(text.slice(at));
}

function listing(source: string, mutants: ReportedMutant[]): string {
  const byLine = groupBy(mutants, ({ location }) => location.start.line);
  const lines = source.replace(/\n$/, '').split('\n');
  return lines
    .flatMap((text, i) => {
      const here = byLine.get(i + 1) ?? [];
      const worst = WORST_FIRST.find((status) => countOf(here, status) > 0);
      return [
        `<div class="line${worst ? ` ${worst}` : ''}" data-line="${i + 1}">${marked(text, i + 1, here)}</div>`,
        ...here.map(
          ({ status, description }) =>
            `<div class="fault ${status}"><b>${LABELS[status]}</b>${escaped(description)}</div>`,
        ),
      ];
    })
    .join('\n');
}

export function mutationPage({ files, caught, total, problems, thresholds }: MutationReport): string {
  const parts = Object.entries(files).map(([file, { source, mutants }], i) => {
    const [killed = 0, ...others] = (['Killed', 'Survived', 'NoCoverage'] as const).map((status) =>
      countOf(mutants, status),
    );
    const meter = `<meter max="100" optimum="100" low="${thresholds.low}" high="${thresholds.high}" value="${Math.floor((100 * killed) / mutants.length)}"></meter>`;
    const cells = [
      `<a href="#file-${i}">${escaped(file)}</a>`,
      killed,
      ...others,
      shareText(killed, mutants.length),
      meter,
    ];
    return {
      row: `<tr>${cells.map((cell) => `<td>${cell}</td>`).join('')}</tr>`,
      section: `<h2 id="file-${i}">${escaped(file)} <small>${killed} of ${mutants.length} caught</small></h2>
<div class="source">\n${listing(source, mutants)}\n</div>`,
    };
  });
  const title = `Saved calls catch ${caught} of ${counted(total, 'fault')}: ${shareText(caught, total)}`;
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}</title>
<style>${STYLE}</style>
</head>
<body>
<h1>${title}</h1>
<p>Under each line are the faults that <code>jinsta check</code> would pass.</p>
<label><input type="checkbox" id="unreached" checked> Show those that no call reaches</label>
<label><input type="checkbox" id="caught"> Show those that are caught</label>
${problems.map((problem) => `<p><strong>${escaped(placeOf(problem))}</strong>: ${escaped(problem.message)}</p>`).join('\n')}
<table>
<tr><th>File</th><th>Caught</th><th>Missed</th><th>Not reached</th><th>Share</th><th></th></tr>
${parts.map(({ row }) => row).join('\n')}
</table>
${parts.map(({ section }) => section).join('\n')}
</body>
</html>
`;
}
