import { passed } from '../../engine/judge/verdict.js';
import { selectedPass } from '../../engine/once.js';
import { withProject } from '../../engine/project.js';
import { Printer } from '../../report/printer.js';
import { carryOut } from '../carry-out.js';
import type { CliOptions, ExitCode } from '../flags.js';
import { interview, toReview } from '../interview.js';
import { Keyboard } from '../keyboard.js';

const WITHOUT_TERMINAL =
  'review needs a terminal. Without one: `jinsta accept` stores the new results, `jinsta prune` drops missing calls, ' +
  'and `jinsta forget` drops any. Each takes paths and --name.';

export function main(options: CliOptions): Promise<ExitCode> {
  return withProject(options, async (project) => {
    const printer = new Printer(project, options);
    const { run } = await selectedPass(project, options, false);
    const count = toReview(run).length;
    if (count === 0 || !Keyboard.isAvailable()) {
      if (!passed(run)) printer.run(run);
      if (count === 0) printer.remark('nothing to review');
      if (!Keyboard.isAvailable()) printer.remark(WITHOUT_TERMINAL);
      return passed(run) ? 0 : 1;
    }
    const keyboard = new Keyboard();
    const decisions = await interview(run, printer, keyboard).finally(() => keyboard.close());
    const ok = await carryOut(project, printer, run, decisions, { ...options, list: false });
    return ok && decisions.length === count ? 0 : 1;
  });
}
