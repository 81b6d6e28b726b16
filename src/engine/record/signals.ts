// While the command runs, signals are the command's. It stays in jinsta's process group, so that the terminal is its own
// and job control works, and jinsta passes on only the signals that were sent to jinsta alone.

import { type ChildProcess, spawn } from 'node:child_process';
import { constants } from 'node:os';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { isatty } from 'node:tty';
import { builtFile } from '../../installation.js';
import { statusOf } from './process-status.js';

type Signal = NodeJS.Signals;

/** Signals that are not passed on: those that can't be caught, those that concern jinsta's own process, and aliases. */
const NOT_PASSED = /^SIG(KILL|STOP|SEGV|BUS|FPE|ILL|CHLD|PROF|IOT|POLL|UNUSED)$/;
const STOPS = /^SIG(TSTP|TTIN|TTOU)$/;
/**
 * Once the command has ended, these act on jinsta as usual again. Any other was meant for the command, and stays
 * ignored.
 */
const GIVEN_BACK = /^SIG(INT|TERM|HUP|QUIT|BREAK|ABRT|TSTP|TTIN|TTOU)$/;
const isWindows = process.platform === 'win32';
const SIGNALS = isWindows
  ? (['SIGINT', 'SIGBREAK', 'SIGHUP'] as Signal[])
  : (Object.keys(constants.signals).filter((name) => !NOT_PASSED.test(name)) as Signal[]);

/**
 * How long to wait for the witness to get a signal, since a service manager signals a group's processes one after the
 * other.
 */
const SPREAD_MS = 20;
/** How long a signal may echo: npm passes on a Ctrl-C that jinsta has had already. */
const ECHO_MS = 300;
const PATIENCE_MS = 3000;

/** Tells which signals went to the whole process group. */
class Witness {
  // Its command line must not hold "jinsta". Otherwise `pkill -f jinsta` would hit it too, and that signal would seem
  // to have gone to the whole group.
  private readonly process = spawn(process.execPath, ['signal-witness.cjs', ...SIGNALS], {
    argv0: 'node',
    cwd: builtFile(''),
    env: {},
    stdio: ['pipe', 'pipe', 'ignore'],
  });
  private readonly waiting: (() => void)[] = [];
  private heard: Signal[] = [];
  private isGone = false;
  readonly ready = this.nextAnswer();

  constructor() {
    const leave = (): void => {
      this.isGone = true;
      for (const answer of this.waiting.splice(0)) answer();
    };
    this.process.on('error', leave).on('exit', leave);
    this.process.stdin.on('error', leave);
    createInterface(this.process.stdout).on('line', (line) =>
      line === '' ? this.waiting.shift()?.() : this.heard.push(line as Signal),
    );
  }

  async hasHeard(signal: Signal): Promise<boolean> {
    if (!this.heard.includes(signal) && !this.isGone) {
      await sleep(SPREAD_MS);
      this.process.stdin.write('\n');
      await this.nextAnswer();
    }
    const at = this.heard.indexOf(signal);
    if (at !== -1) this.heard.splice(at, 1);
    return at !== -1;
  }

  /**
   * Drops signals that only the witness has heard. The system merges two pending signals, so jinsta may have got fewer.
   */
  forget(): void {
    this.heard = [];
  }

  close(): void {
    this.process.kill('SIGKILL');
  }

  private async nextAnswer(): Promise<void> {
    const answered = new Promise<boolean>((resolve) => this.waiting.push(() => resolve(true)));
    // It may have been stopped with the group, while only jinsta was continued.
    if (!(await Promise.race([answered, sleep(PATIENCE_MS, false, { ref: false })]))) this.process.kill('SIGCONT');
  }
}

/** Takes jinsta's signals from when it is made until `close`. */
export class SignalRelay {
  // On Windows there are only the console's signals, and each process gets those.
  private readonly witness = isWindows ? undefined : new Witness();
  private readonly displaced = new Map<Signal, NodeJS.SignalsListener[]>();
  private command: ChildProcess | undefined;
  private queue: Promise<void> = Promise.resolve();
  private forgetting: NodeJS.Timeout | undefined;
  private lastSignalAt = Number.NEGATIVE_INFINITY;
  /** The signal that asked the job to stop, until it goes on. */
  private stop: Signal | undefined;

  /** Starts the command once its signals can be told apart. */
  async start(spawnCommand: () => ChildProcess): Promise<ChildProcess> {
    await this.witness?.ready;
    for (const signal of SIGNALS) {
      const own = GIVEN_BACK.test(signal) ? process.listeners(signal) : [];
      process.on(signal, this.take);
      for (const listener of own) process.off(signal, listener);
      this.displaced.set(signal, own);
    }
    process.on('SIGCHLD', this.followStop);
    this.command = spawnCommand();
    return this.command;
  }

  async close(): Promise<void> {
    this.command = undefined;
    // The signal that ended the command may not have been heard yet.
    await sleep(SPREAD_MS);
    await sleep(Math.max(0, this.lastSignalAt + ECHO_MS - performance.now()));
    process.off('SIGCHLD', this.followStop);
    for (const [signal, own] of this.displaced) {
      for (const listener of own) process.on(signal, listener);
      if (GIVEN_BACK.test(signal)) process.off(signal, this.take);
    }
    this.witness?.close();
  }

  private readonly take = (signal: Signal): void => {
    this.lastSignalAt = performance.now();
    if (!this.command) return;
    if (STOPS.test(signal) || signal === 'SIGCONT') this.stop = signal === 'SIGCONT' ? undefined : signal;
    clearTimeout(this.forgetting);
    this.queue = this.queue.then(() => this.pass(signal));
  };

  private async pass(signal: Signal): Promise<void> {
    const wentToGroup = (await this.witness?.hasHeard(signal)) ?? true;
    const pid = this.command?.pid;
    if (pid === undefined) return;
    const status = statusOf(pid);
    // `timeout` and interactive shells make a group of their own.
    const hasLeftGroup = !!status && status.group !== statusOf(process.pid)?.group;
    if (!wentToGroup || hasLeftGroup) this.command?.kill(signal);
    clearTimeout(this.forgetting);
    this.forgetting = setTimeout(() => this.witness?.forget(), ECHO_MS).unref();
    if (this.stop && (!status || status.isStopped)) this.stopSelf();
  }

  /** The shell watches jinsta, so jinsta stops when the command does, and not when the command ignores a Ctrl-Z. */
  private readonly followStop = (): void => {
    const pid = this.command?.pid;
    if (pid !== undefined && (this.stop || isatty(0)) && statusOf(pid)?.isStopped) this.stopSelf();
  };

  private stopSelf(): void {
    const signal = this.stop ?? 'SIGTSTP';
    this.stop = undefined;
    process.off(signal, this.take);
    process.kill(process.pid, signal);
    process.on(signal, this.take);
  }
}
