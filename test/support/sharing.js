// Nothing that jinsta prints tells whether a case ran on used packages, so these tests run the daemon in their own process.
import { Project } from '../../src/engine/project.ts';
import * as jinsta from '../../src/index.ts';
import { eventually } from './project.js';

/** Gives `check` and `watch` for a project. Each report has the calls that `regressed`, and how many cases were `shared`. */
export function inProcess(t, { root: cwd, env }) {
  process.env.JINSTA_CACHE_DIR = env.JINSTA_CACHE_DIR;
  let shared = 0;
  const { run } = Project.prototype;
  t.mock.method(Project.prototype, 'run', async function (job) {
    const result = await run.call(this, job);
    shared += [result.case, ...(result.batch ?? [])].filter((report) => report?.isShared).length;
    return result;
  });
  const counted = ({ calls }) => {
    const of = (status) => calls.filter((call) => call.status === status);
    const report = { same: of('same'), regressed: of('regressed'), shared };
    shared = 0;
    return report;
  };
  return {
    check: async () => counted(await jinsta.check({ cwd })),
    /** Gives a function that waits for the next report. */
    async watch() {
      const reports = [];
      const watcher = await jinsta.watch({ cwd, onReport: (report) => reports.push(counted(report)) });
      t.after(() => watcher.close());
      return () => eventually(() => reports.shift());
    },
  };
}
