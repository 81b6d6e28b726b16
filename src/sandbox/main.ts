import { errorMessage, JinstaError } from '../problem.js';
import { type Job, LEAST_LOADING_MS, type Request, type Setup } from '../protocol/jobs.js';
import { Channel, end } from './channel.js';
import { Driver } from './driver.js';
import { loadIsolatedVm } from './native.js';
import { runJob } from './run-job.js';
import { Spares } from './spares.js';
import { WarmUp } from './warm-up.js';
import { Workspace } from './workspace.js';

/** The sandbox process. It handles requests strictly in order. */
class Sandbox {
  private readonly workspace: Workspace;
  private readonly driver: Driver;
  private readonly warmUp = new WarmUp();
  private readonly spares = new Spares();
  /** A watcher's sandbox writes its cache when it rests, once the verdict is on screen. */
  private watching = false;

  constructor(
    private readonly channel: Channel,
    setup: Setup,
  ) {
    this.workspace = new Workspace(setup, channel.announceLongWork, channel.pulse);
    this.driver = new Driver(loadIsolatedVm(), this.workspace.cache, channel);
    if (setup.settings.timeout > LEAST_LOADING_MS) channel.startWatchdog();
    this.driver.isolate(setup.settings.memoryMiB);
    channel.send({ type: 'alive', busyMs: 0 });
  }

  async handle(request: Request): Promise<void> {
    const { channel, driver, workspace, warmUp, spares } = this;
    if (request.type === 'refresh') {
      spares.startRun();
      warmUp.forgetJob();
      const isReplaced = request.layout || workspace.sources.havePackagesChanged();
      // The packages in a kept runtime are no longer those on disk.
      if (isReplaced) driver.isolate().abandon();
      return workspace.refresh(isReplaced);
    }
    if (request.type === 'job') {
      const start = Date.now();
      channel.send({ type: 'result', result: await runJob(driver, workspace, request.job) });
      warmUp.note(request.job, Date.now() - start);
      spares.note(request.job);
      if (this.watching) return;
    }
    if (request.type === 'rest') await this.rest(request.goesOn);
    else workspace.cache.flush();
  }

  /** Gets ready a little at a time, so that a change never waits long. */
  private async rest(goesOn: boolean): Promise<void> {
    const { channel, driver, workspace, warmUp, spares } = this;
    const run = (job: Job): Promise<unknown> => runJob(driver, workspace, job);
    this.watching = true;
    channel.startWatchdog();
    if (!goesOn) spares.plan();
    const spare = spares.next();
    if (spare) await run(spare);
    if (spare || (await warmUp.round(run))) channel.send({ type: 'resting' });
    else workspace.cache.flush();
  }
}

export async function main(keepOwnBytecode: () => void): Promise<void> {
  // Ctrl-C reaches the whole process group. The daemon decides what it means.
  process.on('SIGINT', () => {});
  const channel = new Channel();
  let sandbox: Sandbox | undefined;
  try {
    for (let request = channel.receive(); request; request = channel.receive()) {
      // Waiting for a request stops the event loop, and V8's tasks and closed connections are due their turn.
      await new Promise(setImmediate);
      if (request.type === 'setup') sandbox = new Sandbox(channel, request.setup);
      else await sandbox?.handle(request);
      if (request.type === 'job') keepOwnBytecode();
    }
  } catch (error) {
    const message = error instanceof JinstaError ? error.message : `The sandbox failed: ${errorMessage(error)}`;
    channel.send({ type: 'fatal', message });
    while (channel.receive());
  }
  end();
}
