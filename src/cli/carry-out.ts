import type { Run } from '../engine/judge/verdict.js';
import { selectedPass } from '../engine/once.js';
import { type Project, withProject } from '../engine/project.js';
import { type Decision, decide, storeDecisions } from '../engine/save/decisions.js';
import { reportOf } from '../report/json.js';
import { problemLine, verdictLines } from '../report/pretty.js';
import { Printer } from '../report/printer.js';
import { counted } from '../words.js';
import type { CliOptions, ExitCode } from './flags.js';

// What `accept`, `prune`, `review` and the watcher's keys share.

const MOST_LISTED = 20;

function summary(done: Decision[], dryRun: boolean | undefined): string {
  const count = (action: Decision['action']): number => done.filter((each) => each.action === action).length;
  const parts = [
    count('replace') > 0 && `${dryRun ? 'would accept' : 'accepted'} ${counted(count('replace'), 'call')}`,
    count('drop') > 0 && `${dryRun ? 'would drop' : 'dropped'} ${counted(count('drop'), 'call')}`,
  ];
  return parts.filter(Boolean).join(', ') || 'nothing to change';
}

/** Writes the decisions and says what was done. Tells whether all went well, with no call that couldn't be judged. */
export async function carryOut(
  project: Project,
  printer: Printer,
  run: Run,
  decisions: Decision[],
  options: { dryRun?: boolean; list: boolean },
): Promise<boolean> {
  const { done, refused } = await storeDecisions(project, decisions, options.dryRun);
  const report = reportOf({
    ...run,
    problems: [...run.problems, ...refused],
    saved: options.dryRun ? 0 : done.filter(({ action }) => action === 'replace').length,
  });
  const listed = !options.list ? [] : printer.style.verbose ? done : done.slice(0, MOST_LISTED);
  printer.result(Object.assign(report, { dropped: options.dryRun ? 0 : done.length - report.saved }), () => [
    ...listed.flatMap(({ verdict }) => verdictLines(verdict, run, printer.style)),
    ...(options.list && listed.length < done.length ? [`… and ${done.length - listed.length} more`] : []),
    ...report.problems.map((problem) => problemLine(run.root, problem, printer.style)),
  ]);
  printer.remark(summary(done, options.dryRun));
  return report.problems.length === 0;
}

export function decideSelected(writer: 'accept' | 'prune', options: CliOptions): Promise<ExitCode> {
  return withProject(options, async (project) => {
    const printer = new Printer(project, options);
    const { run } = await selectedPass(project, options, false);
    const storesMoves = project.workingStore.hasMoves && !options.dryRun;
    const ok = await carryOut(project, printer, run, decide(writer, run.verdicts), { ...options, list: true });
    if (storesMoves) {
      await project.workingStore.commit({ remove: [], add: [] }, true);
      printer.remark('stored the new place of what moved');
    }
    const missing = run.verdicts.filter(({ status }) => status === 'missing').length;
    if (writer === 'accept' && missing > 0)
      printer.remark(`${counted(missing, 'call')} missing, with no result to accept. \`jinsta prune\` drops them.`);
    return ok ? 0 : 1;
  });
}
