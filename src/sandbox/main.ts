import { errorMessage, JinstaError } from '../problem.js';
import { compileModule } from '../source/compile.js';
import { Driver } from './driver.js';
import { Lifeline } from './lifeline.js';
import { LEAST_LOADING_MS, type Reply, type Request } from './messages.js';
import { loadIsolatedVm } from './native.js';
import { runJob } from './run-job.js';
import { Workspace } from './workspace.js';

// The sandbox process. It handles requests strictly in order.

const WARM_UP = 'export function f(a: { n: number }) { for (const b of [a]) return b.n; }';

const send = (reply: Reply): void => void process.send?.(reply, () => {});
const lifeline = new Lifeline((busy) => send({ type: 'alive', busy }));
let driver: Driver | undefined;
let workspace: Workspace;

async function handle(request: Request): Promise<void> {
  driver ??= new Driver(loadIsolatedVm(), lifeline.pulse);
  switch (request.type) {
    case 'setup':
      workspace = new Workspace(request.setup, lifeline.announceLongWork);
      if (request.setup.settings.timeout > LEAST_LOADING_MS) lifeline.startWatchdog();
      driver.machine(request.setup.settings.memoryMiB);
      return lifeline.pulse();
    case 'refresh':
      return workspace.refresh(request.layout);
    case 'warm':
      lifeline.startWatchdog();
      for (let i = 0; i < 20; i++)
        compileModule('warm.ts', WARM_UP, { role: 'project', moduleByName: false, compilerOptions: {} });
      return;
    case 'job':
      send({ type: 'result', result: await runJob(driver, workspace, request.job) });
      workspace.sources.flush();
  }
}

let queue = Promise.resolve();
process.on('message', (request: Request) => {
  queue = queue
    .then(() => handle(request))
    .catch((error) =>
      send({
        type: 'fatal',
        message: error instanceof JinstaError ? error.message : `The sandbox failed: ${errorMessage(error)}`,
      }),
    );
});
