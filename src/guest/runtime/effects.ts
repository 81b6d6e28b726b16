import type { Effect } from '../../options.js';
import type { Answers, Host, HttpRequest } from '../../protocol/guest.js';
import type { Fields, Value } from '../../values/value.js';
import type { Clock } from './clock.js';
import type { Faults } from './faults.js';
import type { Tape } from './tape.js';

/** Something that the host works on. `start` tells whether a step must wait for it. */
interface Pending {
  start(): boolean;
  finish(): void;
}

/** A quicker answer counts as coming at once, so that the network's jitter doesn't change what is saved. */
const SLOW_MS = 50;
/** Stands among the answers of a case that wrote files. */
const WRITES = 'write files';

/** The effects that a case may have: done for real where they are allowed, and otherwise answered from its record. */
export class Effects {
  /** What this run asked, and was told. */
  readonly given: Answers = {};
  /** The environment variables that were read and have no value. */
  readonly unset = new Set<string>();
  private readonly pending: Pending[] = [];

  constructor(
    private readonly host: Host,
    private readonly faults: Faults,
    private readonly clock: Clock,
    private readonly allow: readonly Effect[],
    private readonly saved: Answers,
    private readonly onUse: () => void,
    /** Set for a case that was recorded with what the outside world answered. */
    readonly tape: Tape | undefined,
  ) {}

  /** Whether the case may have this effect, for real or from its record. */
  reaches(effect: Effect): boolean {
    return this.allow.includes(effect) || this.wasAllowed(effect);
  }

  /** Whether HTTP requests are answered, by the network or by a record. */
  get sendsRequests(): boolean {
    return !!this.tape || this.reaches('net');
  }

  /** Format 1 answered `lstat` with what `stat` gives. */
  get answersLstat(): boolean {
    return this.readsForReal || Object.keys(this.saved).some((key) => key.startsWith('read lstat '));
  }

  read(api: string, operation: string, path: string): Value {
    const key = `read ${operation} ${path}`;
    this.onUse();
    if (!this.readsForReal) {
      const present = this.wasAllowed('read') ? this.host.readOwn(operation, path) : undefined;
      return this.keep(key, present === undefined ? this.recall(key, 'read', api) : this.withinLimit(present));
    }
    const answer = this.host.read(operation, path);
    return answer === undefined
      ? this.faults.raise({ kind: 'outside', path })
      : this.keep(key, this.withinLimit(answer));
  }

  /** Whether the probe has written a file, now or when its case was saved. */
  get writesFiles(): boolean {
    return WRITES in this.given || WRITES in this.saved;
  }

  /** A probe writes to the file system in memory. Its case says so, and may then do the same in a replay. */
  noteWrite(): void {
    this.onUse();
    this.given[WRITES] = [true];
  }

  env(name: string): string | undefined {
    const key = `env ${name}`;
    if (!this.reaches('env')) return void this.unset.add(name);
    const answer = this.allow.includes('env') ? this.host.env(name) : this.recall(key, 'env', 'process.env');
    return (this.keep(key, answer) as string | null) ?? undefined;
  }

  /** For a recorded case: a file or a folder of the project's own, as it is now. */
  readOwn(operation: string, path: string): Value | undefined {
    const answer = this.host.readOwn(operation, path);
    if (answer === undefined) return undefined;
    this.tape?.ownPaths.add(path);
    return this.withinLimit(answer);
  }

  /** A package's own files are as fixed as its code, so reading them is no effect. */
  readPackage(operation: string, path: string): Value | undefined {
    return path.includes('/node_modules/') ? this.host.readPackage(operation, path) : undefined;
  }

  /** Answers come in the order of the requests, whichever the network would bring first, so that replay can match it. */
  fetch(description: string, request: HttpRequest, deliver: (answer: Value) => void): void {
    const [key, real] = [`net ${description}`, this.allow.includes('net')];
    this.onUse();
    if (!real) this.recall(key, 'net', 'fetch');
    let startedAt = 0;
    const start = (): boolean => {
      startedAt = Date.now();
      if (real) this.host.fetch(request);
      return real;
    };
    const finish = (): void => {
      const answer = (real ? this.host.fetched() : this.recall(key, 'net', 'fetch')) as Fields;
      const took = Date.now() - startedAt;
      // A timer that came first in real time, such as a time-out, must come first in virtual time too.
      const isLate = real && took > Math.max(this.clock.untilNext, SLOW_MS);
      if (isLate) answer.afterMs = Math.ceil(took / SLOW_MS) * SLOW_MS;
      if (!answer.tooBig) this.keep(key, answer);
      if (answer.afterMs) this.clock.add(() => deliver(answer), answer.afterMs as number, false, false);
      else deliver(answer);
    };
    this.pending.push({ start, finish });
  }

  /** Calls `finish` once a promise of Node's has settled. */
  awaitNode(id: number, finish: () => void): void {
    const start = (): boolean => {
      this.host.awaitNode(id);
      return true;
    };
    this.pending.push({ start, finish });
  }

  get isBusy(): boolean {
    return this.pending.length > 0;
  }

  /** Answers the oldest open request, and tells whether there was one. */
  *answerNext(): Generator<void, boolean> {
    const next = this.pending.shift();
    if (!next) return false;
    if (next.start()) yield;
    next.finish();
    return true;
  }

  /** A limit of jinsta's is a problem, and must not pass for the file system's or the network's answer. */
  withinLimit(answer: Value): Value {
    return (answer as Fields).tooBig ? this.faults.raise({ kind: 'tooBig', limit: 'bytes' }) : answer;
  }

  /** The answers as they are stored: sorted, and without the repeats at each list's end. */
  stored(): Answers {
    const entries = Object.entries(this.given).map(([key, answers]): [string, Value[]] => {
      const last = JSON.stringify(answers.at(-1));
      return [key, answers.slice(0, answers.findLastIndex((answer) => JSON.stringify(answer) !== last) + 2)];
    });
    return Object.fromEntries(entries.sort(([a], [b]) => (a < b ? -1 : 1)));
  }

  /** Files in memory start as those on the disk are. */
  private get readsForReal(): boolean {
    return this.allow.includes('read') || this.allow.includes('write');
  }

  private wasAllowed(effect: Effect): boolean {
    return Object.keys(this.saved).some((key) => key.startsWith(`${effect} `));
  }

  private recall(key: string, effect: Effect, api: string): Value {
    const answers = this.saved[key];
    if (answers) return answers[Math.min(this.given[key]?.length ?? 0, answers.length - 1)] as Value;
    return this.faults.raise(
      this.wasAllowed(effect) ? { kind: 'unanswered', request: key } : { kind: 'blocked', api, allow: effect },
    );
  }

  private keep(key: string, answer: Value): Value {
    this.given[key] ??= [];
    this.given[key].push(answer);
    return answer;
  }
}
