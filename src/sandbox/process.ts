import { type ChildProcess, spawn } from 'node:child_process';
import { tmpdir } from 'node:os';
import { builtFile } from '../installation.js';
import { JinstaError } from '../problem.js';
import type { Job, JobResult, Reply, Request } from './messages.js';

export interface Surroundings {
  timezone: string;
  locale: string;
  /** Whether it may make requests, and so needs the machine's certificates and proxy. */
  network: boolean;
}

/** The process ended during a job. `announced` is the last direct call that it announced. */
export interface Crash {
  crashed: string;
  announced: number | undefined;
}

interface Pending {
  resolve: (result: JobResult | Crash | 'unstarted') => void;
  reject: (error: Error) => void;
}

/** Time-outs stop JavaScript, but not a native operation. A process that is silent this much longer is ended. */
const STUCK_MARGIN_MS = 20_000;
const NETWORK_VARIABLES = /^(NODE_EXTRA_CA_CERTS|NODE_USE_ENV_PROXY|SSL_CERT_(FILE|DIR)|(HTTPS?|NO)_PROXY)$/i;

/** Only what the process needs: Node starts several times faster without some common variables. */
function environmentFor({ timezone, locale, network }: Surroundings): NodeJS.ProcessEnv {
  const wanted = (name: string): boolean =>
    /^(SystemRoot|TEMP|TMP|TMPDIR)$/i.test(name) || (network && NETWORK_VARIABLES.test(name));
  const inherited = Object.entries(process.env).filter(([name]) => wanted(name));
  return { ...Object.fromEntries(inherited), TZ: timezone, LC_ALL: `${locale.replaceAll('-', '_')}.UTF-8` };
}

/** One sandbox process, as the daemon sees it. */
export class SandboxProcess {
  alive = true;
  private readonly child: ChildProcess;
  private readonly pending: Pending[] = [];
  private announced = '';
  private stuckTimer: NodeJS.Timeout | undefined;
  private patience = STUCK_MARGIN_MS;
  private fatal: JinstaError | undefined;

  constructor(readonly surroundings: Surroundings) {
    this.child = spawn(process.execPath, ['--no-node-snapshot', '--no-warnings', builtFile('sandbox.cjs')], {
      env: environmentFor(surroundings),
      // A core dump must not land in the work tree.
      cwd: tmpdir(),
      stdio: ['ignore', 'pipe', 'ignore', 'ipc'],
      serialization: 'advanced',
      windowsHide: true,
    });
    this.child.stdout?.on('data', (chunk) => {
      this.announced = (this.announced + chunk).slice(-64);
    });
    process.on('exit', this.kill);
    this.child.on('message', (reply: Reply) => this.receive(reply));
    this.child.on('error', (error) =>
      this.fail(new JinstaError(`The sandbox process could not start: ${error.message}`)),
    );
    this.child.on('close', (code, signal) => this.ended(signal ?? `exit code ${code}`));
  }

  get load(): number {
    return this.pending.length;
  }

  send(request: Request): void {
    if (request.type === 'setup') this.patience = request.setup.settings.timeout + STUCK_MARGIN_MS;
    if (this.child.connected) this.child.send(request, () => {});
  }

  /** `'unstarted'`: the process ended during an earlier job. */
  run(job: Job): Promise<JobResult | Crash | 'unstarted'> {
    return new Promise((resolve, reject) => {
      if (this.fatal) return reject(this.fatal);
      if (this.pending.push({ resolve, reject }) === 1) this.expectWord();
      this.send({ type: 'job', job });
    });
  }

  /** An idle process is left to finish writing its cache, which takes a moment at most. */
  close(): void {
    this.alive = false;
    process.off('exit', this.kill);
    clearTimeout(this.stuckTimer);
    if (this.pending.length > 0 || !this.child.connected) this.kill();
    else this.child.disconnect();
    this.child.stdout?.destroy();
    this.child.unref();
    for (const { resolve } of this.pending.splice(0)) resolve('unstarted');
  }

  private readonly kill = (): void => void this.child.kill('SIGKILL');

  private receive(reply: Reply): void {
    if (reply.type === 'fatal') this.fail(new JinstaError(reply.message));
    if (reply.type === 'result') {
      this.announced = '';
      this.pending.shift()?.resolve(reply.result);
    }
    this.expectWord();
  }

  private expectWord(): void {
    clearTimeout(this.stuckTimer);
    if (this.pending.length > 0) this.stuckTimer = setTimeout(this.kill, this.patience);
  }

  private fail(error: JinstaError): void {
    this.fatal = error;
    for (const { reject } of this.pending.splice(0)) reject(error);
    this.close();
  }

  private ended(how: string): void {
    const last = /(\d+)\n$/.exec(this.announced)?.[1];
    this.alive = false;
    this.pending.shift()?.resolve({ crashed: how, announced: last === undefined ? undefined : Number(last) });
    this.close();
  }
}
