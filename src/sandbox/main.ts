import { errorMessage, JinstaError } from '../problem.js';
import { Driver } from './driver.js';
import { Lifeline } from './lifeline.js';
import { LEAST_LOADING_MS, type Reply, type Request } from './messages.js';
import { loadIsolatedVm } from './native.js';
import { runJob } from './run-job.js';
import { WarmUp } from './warm-up.js';
import { Workspace } from './workspace.js';

// The sandbox process. It handles requests strictly in order.

/** In a watcher, the cache is written this long after a job, when the verdict is on screen. */
const FLUSH_DELAY_MS = 50;

const send = (reply: Reply): void => void process.send?.(reply, () => {});
const lifeline = new Lifeline((busy) => send({ type: 'alive', busy }));
let driver: Driver | undefined;
let workspace: Workspace;
let lateFlush: NodeJS.Timeout | undefined;
const warmUp = new WarmUp();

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
      lateFlush = setTimeout(() => workspace.sources.flush(), FLUSH_DELAY_MS);
      return warmUp.run((job) => runJob(driver as Driver, workspace, job));
    case 'job': {
      const start = performance.now();
      send({ type: 'result', result: await runJob(driver, workspace, request.job) });
      warmUp.note(request.job, performance.now() - start);
      if (lateFlush) lateFlush.refresh();
      else workspace.sources.flush();
    }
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
