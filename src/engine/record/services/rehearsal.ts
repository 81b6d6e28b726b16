// Tries takes in the sandbox with the answers that the command got, and writes a case of those that repeat.

import type { CaseSource, Writing } from '../../../protocol/compiled.js';
import type { CaseReport, Fault } from '../../../protocol/guest.js';
import {
  type Departure,
  type Exchange,
  isChance,
  isOfFiles,
  LOADING,
  type Outside,
} from '../../../resources/exchange.js';
import type { Saved } from '../../../store/records.js';
import { CURRENT_FORMAT } from '../../../values/format.js';
import type { Value } from '../../../values/value.js';
import { evidenceIn } from '../../choose/evidence.js';
import { directPositions, recordsIfReplayed } from '../../choose/write-case.js';
import type { Project } from '../../project.js';
import { caseJob } from '../../replay/run-case.js';
import type { Secrets } from '../../secrets/secrets.js';
import { isRedacted, REDACTED, secretFiles, withheld } from './redaction.js';
import { type Printed, RECORDED, type Script, type Take } from './script.js';

/** Why a take is in no case. */
export type Miss =
  | { fault: Fault; withheld?: string }
  | { departure: Departure }
  | { is: 'different' | 'secret' | 'large' | 'unreached' | 'budget'; found?: string };

/** What all the takes of one thread share. */
export interface Stage {
  project: Project;
  secrets: Secrets;
  env: Record<string, string>;
  /** Made-up values to try in place of those variables of `env` that are secrets. */
  madeUp: Record<string, string>;
  onRealSecret(name: string): void;
  startedAt: number;
  loading: Exchange[];
  /**
   * The answers to the reads of all takes. Code that caches may ask in another take than the one in which it asked
   * live.
   */
  spare: Exchange[];
  callerReads: ReadonlySet<string>;
}

interface Form {
  setsClock: boolean;
  /** Whether it gets the random numbers that were drawn. A list has the takes that do, besides the program's start. */
  draws: boolean | Take[];
  /** The secrets that are kept from it: variables by their names, and files by their questions. */
  without?: string[];
}

export interface Trial {
  script: Script;
  form: Form;
  printed: Printed;
  report: CaseReport;
  misses: Map<Take, Miss>;
  repeated: Take[];
}

const AS_RECORDED: Form = { setsClock: true, draws: true };
/** Dropping a take may spoil those that needed it. */
const MOST_ROUNDS = 8;
/** The recording has only one time for a program's whole start, so times that it sends may be this far off. */
const LOADING_SLACK_MS = 30_000;
/**
 * A server's version text is not searched for secrets. It holds a word such as `postgres`, which is often the password
 * of a development database too.
 */
const BANNER = /^\w+ select version\(\)/i;

/** The takes that didn't run because an earlier one hung. They get another turn. */
function heldUp({ printed, report }: Trial): Take[] {
  const begun = directPositions([...report.calls, ...report.faulted]);
  return begun.length > 0 ? printed.takes.slice(Math.max(...begun) + 1) : [];
}

export class Rehearsal {
  constructor(private readonly stage: Stage) {}

  async try(script: Script, takes: Take[], form = AS_RECORDED): Promise<Trial | undefined> {
    const { env, madeUp, startedAt, loading, spare } = this.stage;
    const printed = takes.length > 0 ? script.print(takes, form.setsClock) : undefined;
    if (!printed) return undefined;
    const { without = [] } = form;
    const offered = (exchanges: Exchange[], draws = !!form.draws): Exchange[] =>
      exchanges
        .filter((each) => draws || !isChance(each))
        .map((each) => (without.includes(each.ask) ? withheld(each) : each));
    const drawsFor = (take: Take): boolean => (Array.isArray(form.draws) ? form.draws.includes(take) : form.draws);
    const standIns = Object.entries(madeUp).filter(([name]) => without.includes(name));
    const report = await this.run(printed, {
      outside: {
        server: script.server,
        args: script.args,
        now: form.setsClock ? startedAt : undefined,
        env: { ...env, ...Object.fromEntries(standIns) },
        loading: offered(loading),
        steps: printed.takes.map((take) => offered(take.exchanges, drawsFor(take))),
        trial: { slackMs: [LOADING_SLACK_MS, ...printed.takes.map(({ slackMs }) => slackMs)], spare: offered(spare) },
      },
    });
    const misses = new Map<Take, Miss>(
      takes.filter((take) => !printed.takes.includes(take)).map((take) => [take, { is: 'unreached' }]),
    );
    const repeated: Take[] = [];
    for (const [at, take] of printed.takes.entries()) {
      const miss = this.missOf(take, at, report);
      if (miss) misses.set(take, miss);
      else repeated.push(take);
    }
    return { script, form, printed, report, misses, repeated };
  }

  /** Drops takes until all that are left repeat, and gives their case. `lose` hears of each that is dropped. */
  async finish(first: Trial, lose: (take: Take, miss: Miss) => void): Promise<Saved[]> {
    let trial: Trial | undefined = first;
    for (let round = 1; trial && trial.misses.size > 0; round++) {
      const { misses } = trial;
      const repeated: Take[] = trial.repeated;
      const waiting: Take[] = round < MOST_ROUNDS ? heldUp(trial) : [];
      for (const [take, miss] of misses) if (!waiting.includes(take)) lose(take, miss);
      if (round > MOST_ROUNDS) for (const take of repeated) lose(take, { is: 'different' });
      trial = round > MOST_ROUNDS ? undefined : await this.try(first.script, [...repeated, ...waiting]);
    }
    if (!trial) return [];
    trial = await this.withFewestSecrets(trial);
    for await (const plain of this.plainestFirst(trial)) {
      const saved = plain.misses.size === 0 && (await this.write(plain));
      if (!saved) continue;
      for (const name of this.secretsIn(plain)) this.stage.onRealSecret(name);
      return saved;
    }
    for (const take of trial.repeated) lose(take, { is: 'different' });
    return [];
  }

  /** A time or a draw that a case doesn't need would only make it longer, and differ from one recording to the next. */
  private async *plainestFirst(whole: Trial): AsyncGenerator<Trial> {
    const again = async (form: Form): Promise<Trial> =>
      (await this.try(whole.script, whole.repeated, { ...whole.form, ...form })) ?? whole;
    yield again({ setsClock: false, draws: false });
    const { loading = [], steps = [] } = whole.report.used ?? {};
    if ([loading, ...steps].flat().some(isChance)) {
      const undrawn = await again({ setsClock: true, draws: false });
      yield undrawn;
      const isSpared = (take: Take, at: number): boolean => !undrawn.misses.has(take) && !!steps[at]?.some(isChance);
      if (whole.repeated.some(isSpared)) yield again({ setsClock: true, draws: [...undrawn.misses.keys()] });
    }
    yield whole;
  }

  /** The secret variables and files whose real values a trial has read. */
  private secretsIn({ report, form }: Trial): string[] {
    const { env = {}, loading = [] } = report.used ?? {};
    const variables = Object.keys(env).filter((name) => name in this.stage.madeUp && !form.without?.includes(name));
    return [...variables, ...secretFiles(loading)];
  }

  /**
   * Replaces as many real secrets with made-up ones as the takes can do without. Someone who passes `--allow-secrets`
   * for a test login's password doesn't want the database's password saved too.
   */
  private async withFewestSecrets(trial: Trial, names = this.secretsIn(trial)): Promise<Trial> {
    if (names.length === 0) return trial;
    const without = [...(trial.form.without ?? []), ...names];
    const next = await this.try(trial.script, trial.repeated, { ...trial.form, without });
    if (next?.misses.size === 0) return next;
    if (names.length === 1) return trial;
    // A program may have dozens, of which its results depend on one.
    const half = Math.ceil(names.length / 2);
    return this.withFewestSecrets(await this.withFewestSecrets(trial, names.slice(0, half)), names.slice(half));
  }

  private async run({ file, imports, code, written, takes }: Printed, more: Writing): Promise<CaseReport> {
    const job = caseJob(file, { name: RECORDED, imports, code, written: { ...written, ...more } }, CURRENT_FORMAT, []);
    const labels = takes.map(({ label }) => label ?? null);
    return (await this.stage.project.run({ ...job, sought: { ...job.sought, labels } })).case as CaseReport;
  }

  private missOf(take: Take, at: number, report: CaseReport): Miss | undefined {
    const { calls, faulted, departures = [], stopped, faults, used } = report;
    const isHere = (call: { kind: string; at: number[] }): boolean => call.kind === 'direct' && call.at.includes(at);
    const departure = departures.find((each) => each.at === LOADING || each.at === at);
    const call = calls.find(isHere);
    const fault = faulted.find(isHere)?.fault ?? faults[0] ?? (call ? undefined : stopped);
    // With both a departure and a fault, the cause is reported. A missing answer causes the fault, while a write that
    // was never sent is the fault's effect.
    if (departure && take.lacksSecret && departure.asked?.includes(REDACTED)) return { is: 'secret' };
    if (departure && !(fault && departure.kind === 'lost')) return { departure };
    if (fault)
      return { fault, withheld: stopped && used?.loading?.find((each) => isOfFiles(each) && isRedacted(each))?.ask };
    if (!call || !take.repeats(call, report, at)) return { is: take.lacksSecret ? 'secret' : 'different' };
    const exchanges = [...(used?.loading ?? []), ...(used?.steps[at] ?? [])].filter(({ ask }) => !BANNER.test(ask));
    const values = [call.this ?? null, call.args, call.result, exchanges] as unknown as Value;
    const found = this.stage.secrets.findIn(values);
    return found ? { is: 'secret', found } : undefined;
  }

  /** Runs the case as any later check will, with just the answers that the trial used. */
  private async write({ script, form, printed, report: tried }: Trial): Promise<Saved[] | undefined> {
    const { project, startedAt, callerReads } = this.stage;
    const { env = {}, loading = [], steps = [], reads = [], skipped } = tried.used ?? {};
    const outside: Outside = {
      server: script.server,
      args: script.args,
      now: form.setsClock ? startedAt : undefined,
      skipped: (script.server !== undefined && skipped) || undefined,
      env: Object.keys(env).length > 0 ? Object.fromEntries(Object.entries(env).sort()) : undefined,
      reads: reads.length > 0 ? reads : undefined,
      loading: loading.length > 0 ? loading : undefined,
      steps,
    };
    const evidence = evidenceIn(tried.calls, { lastReads: {}, callerReads, looksFrom: printed.takes.length });
    const report = await this.run(printed, { ...evidence, outside });
    const { file, imports, code } = printed;
    const written = JSON.parse(JSON.stringify({ ...printed.written, ...evidence, outside }));
    const source: CaseSource = { name: RECORDED, imports, code, written };
    if (directPositions(report.calls).length !== printed.takes.length) return undefined;
    return recordsIfReplayed(project, file, source, { ...report, answers: {} });
  }
}
