import type { Crash } from '../../protocol/search.js';
import type { Finding } from '../../results.js';
import type { History } from '../../steps/history.js';
import { bodyLinesOf, printIfPossible } from '../../steps/print.js';
import { functionKey } from '../../values/call.js';
import { labelOf } from '../../values/function-path.js';

function codeOf(history: History): string | undefined {
  const printed = printIfPossible(history);
  return printed && bodyLinesOf(printed.code).join(' ').replace(/;$/, '');
}

/** One for each function, with its shortest input. */
export function findingsOf(crashes: Crash[]): Finding[] {
  const findings = new Map<string, Finding>();
  for (const { history, site, error = null } of crashes) {
    const [code, known] = [codeOf(history), findings.get(functionKey(site))];
    if (code === undefined || (known && known.code.length <= code.length)) continue;
    findings.set(functionKey(site), { file: site.file, line: site.line, name: labelOf(site.fn), code, error });
  }
  return [...findings.values()];
}
