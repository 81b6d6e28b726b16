import type { Run } from '../../engine/judge/verdict.js';
import { decide } from '../../engine/save/decisions.js';
import { JinstaError } from '../../problem.js';
import { startWatching } from '../../watch/start.js';
import { carryOut } from '../carry-out.js';
import type { CliOptions, ExitCode } from '../flags.js';
import { interview } from '../interview.js';
import { Keyboard } from '../keyboard.js';

export async function main(options: CliOptions): Promise<ExitCode> {
  const { watcher, project, printer } = await startWatching(options);
  if (!printer.isPretty || !Keyboard.isAvailable()) return watcher.closed.then(() => 0);

  const keyboard = new Keyboard();
  printer.style.keys = true;
  const decideOn = (key: string) => async (run: Run) => {
    const decisions = key === 'r' ? await interview(run, printer, keyboard) : decide('accept', run.verdicts);
    await carryOut(project, printer, run, decisions, { list: false });
  };
  const obey = async (): Promise<void> => {
    for (let key = await keyboard.next('ruaq'); key !== 'q'; key = await keyboard.next('ruaq')) {
      if (key === 'a') watcher.runAll();
      else {
        await watcher.withRegressions(decideOn(key)).catch((error) => {
          if (!(error instanceof JinstaError)) throw error;
          printer.remark(error.message);
        });
      }
    }
  };
  try {
    await Promise.race([obey(), watcher.closed]);
    return 0;
  } finally {
    keyboard.close();
    await watcher.close();
  }
}
