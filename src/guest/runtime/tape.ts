// Answers a recorded case's questions from what was saved, and notes where the code departs from that.

import {
  type Departure,
  type Exchange,
  isAlike,
  isChance,
  isOfFiles,
  LOADING,
  type Outside,
  type Question,
  type RawResponse,
  textOfQuestion,
} from '../../resources/exchange.js';
import type { Value } from '../../values/value.js';

interface Entry {
  exchange: Exchange;
  text: string;
  /** How many writes came before it in its call. */
  epoch: number;
  isUsed: boolean;
}

type Fits = (answer: Value) => boolean;

const isWrite = ({ exchange }: Entry): boolean => exchange.is === 'write';

function entriesOf(exchanges: Exchange[] = []): Entry[] {
  let writes = 0;
  return exchanges.map((exchange) => ({
    exchange,
    text: textOfQuestion(exchange),
    epoch: exchange.is === 'write' ? writes++ : writes,
    isUsed: false,
  }));
}

/** The one that shares the most words with `text`, among those of its resource. */
function nearest(text: string, entries: Entry[]): Entry | undefined {
  const words = new Set(text.split(/\W+/));
  const score = (entry: Entry): number =>
    entry.text.split(/\W+/).reduce((sum, word) => sum + (words.has(word) ? 1 : -0.5), entry.isUsed ? 0 : 1);
  const alike = entries.filter((entry) => entry.text.split(/\W/, 1)[0] === text.split(/\W/, 1)[0]);
  return alike.sort((a, b) => score(b) - score(a))[0];
}

export class Tape {
  readonly departures: Departure[] = [];
  /** What this run asked and was told, in the form in which it would be saved. */
  readonly used: Outside & Required<Pick<Outside, 'env' | 'loading'>> = { env: {}, loading: [], steps: [] };
  /** The project's own files and folders that were read. */
  readonly ownPaths = new Set<string>();
  readonly responses: RawResponse[] = [];
  /** Gives what the call that is ending has written to files. */
  finalFiles: (() => Question[]) | undefined;
  private readonly calls: Map<number, Entry[]>;
  private readonly spare: Entry[];
  private at = LOADING;
  private writes = 0;

  constructor(readonly saved: Outside) {
    const steps = saved.steps.map((exchanges, at): [number, Entry[]] => [at, entriesOf(exchanges)]);
    this.calls = new Map([[LOADING, entriesOf(saved.loading)], ...steps]);
    this.spare = entriesOf(saved.trial?.spare);
  }

  /** That of the direct call which began last, or `LOADING`. */
  get position(): number {
    return this.at;
  }

  /** The direct call at this position begins. */
  enter(at: number): void {
    this.endCall();
    [this.at, this.writes] = [at, 0];
  }

  finish(): void {
    this.endCall();
    const settings = this.saved.trial ? [] : this.settings();
    const sent = new Set(settings.filter(({ isUsed }) => isUsed).map(({ text }) => text));
    for (const { text } of settings)
      if (!sent.has(text)) this.departures.push({ at: LOADING, kind: 'lost', saved: text });
  }

  /** `isOwn` tells whether the project's code asks. Packages look for many variables that nobody sets. */
  env(name: string, isOwn: () => boolean): string | undefined {
    const { env = {}, trial } = this.saved;
    if (Object.hasOwn(env, name)) this.used.env[name] = env[name] ?? null;
    else if (!Object.hasOwn(this.used.env, name) && !(name in Object.prototype) && isOwn()) {
      this.used.env[name] = null;
      if (!trial) this.departures.push({ at: this.at, kind: 'unanswered', asked: `env ${name}` });
    }
    return (Object.hasOwn(env, name) ? env[name] : null) ?? undefined;
  }

  noteResponse(response: RawResponse): void {
    this.responses[this.at] = response;
  }

  /** The next saved draw of this kind. Past those, the sandbox's own numbers serve. */
  draw(ask: string): Value | undefined {
    const entry = this.entries.find((each) => !each.isUsed && each.text === ask);
    return entry && this.take(entry, { ask });
  }

  /** What a path held, or a server said of itself, if that was saved. An earlier call may have been the one to look. */
  recall(ask: string): Value | undefined {
    const earlier = [...this.calls].filter(([at]) => at < this.at).flatMap(([, entries]) => entries);
    const isAsked = ({ text }: Entry): boolean => text === ask;
    const own = this.entries.find(isAsked) ?? this.spare.find(isAsked);
    const isRewritten = earlier.some(({ exchange }) => exchange.ask === ask.replace(/^\w+/, 'write'));
    const entry = own ?? (isRewritten ? undefined : earlier.findLast(isAsked));
    return entry && this.take(entry, { ask });
  }

  /**
   * Notes that an env file is loaded. Its variables are saved one by one, so a replay must fail if the program loads
   * another file, or none.
   */
  noteEnvFile(path: string): void {
    const { trial, server } = this.saved;
    const ask = `file ${path}`;
    const wasAbsent = this.entries.some(({ text, exchange }) => text === ask && Object(exchange.answer).error);
    const isNeeded = server !== undefined && !wasAbsent;
    if (trial) this.keep({ ask, answer: { error: 'ENOENT' }, ...(isNeeded && { is: 'setting' }) });
    else if (this.recall(ask) === undefined) this.ask({ ask });
  }

  /** Whether any saved question is one to this resource. */
  knows(resource: string): boolean {
    return [...this.calls.values()].flat().some(({ text }) => text.startsWith(`${resource} `));
  }

  /** `undefined` where nothing was saved for it, which is then among the departures. */
  ask(question: Question, fits: Fits = () => true): Value | undefined {
    const text = textOfQuestion(this.saved.trial ? { ...question, how: undefined } : question);
    const isFit = ({ exchange }: Entry): boolean => fits(exchange.answer ?? null);
    const entry = this.saved.trial ? this.findLive(question, text, isFit) : this.find(question, text, isFit);
    if (entry) return this.take(entry, question);
    const isSent = question.is === 'write';
    const waiting = this.entries.filter((each) => isWrite(each) && !each.isUsed);
    const near = nearest(text, isSent ? waiting : this.entries.filter((each) => !isChance(each.exchange)));
    this.depart(isSent ? (near ? 'changed' : 'added') : 'unanswered', text, near?.text);
    return undefined;
  }

  private get entries(): Entry[] {
    return this.calls.get(this.at) ?? [];
  }

  private settings(): Entry[] {
    return [...this.calls.values()].flat().filter(({ exchange }) => exchange.is === 'setting');
  }

  private find({ is }: Question, text: string, isFit: (entry: Entry) => boolean): Entry | undefined {
    const equal = (is === 'setting' ? this.settings() : this.entries).filter(
      (each) => each.text === text && isFit(each),
    );
    if (is === 'setting') return equal[0];
    if (is === 'write') {
      const entry = equal.find(({ isUsed }) => !isUsed);
      const skipped = entry && this.entries.find((each) => isWrite(each) && !each.isUsed && each.epoch < entry.epoch);
      if (skipped) this.depart('order', text, skipped.text);
      if (entry) this.writes = entry.epoch + 1;
      return entry;
    }
    const inPlace = equal.filter(({ epoch }) => epoch === this.writes);
    const [elsewhere] = inPlace.length === 0 ? equal : [];
    if (elsewhere) {
      const epoch = Math.min(elsewhere.epoch, this.writes);
      this.depart('crossed', text, this.entries.find((each) => isWrite(each) && each.epoch === epoch)?.text);
    }
    return inPlace.find(({ isUsed }) => !isUsed) ?? inPlace.at(-1) ?? elsewhere;
  }

  private findLive({ is }: Question, text: string, isFit: (entry: Entry) => boolean): Entry | undefined {
    const isAsked = (entry: Entry): boolean =>
      isAlike(entry.text, text, this.saved.trial?.slackMs[this.at + 1] ?? 0) && isFit(entry);
    const alike = this.entries.filter(isAsked);
    const unused = alike.filter(({ isUsed }) => !isUsed);
    const fresh = unused.find((entry) => entry.text === text) ?? unused[0];
    return fresh ?? (is === 'write' ? undefined : (alike.at(-1) ?? this.spare.find(isAsked)));
  }

  private take(entry: Entry, question: Question): Value {
    const { answer = null } = entry.exchange;
    entry.isUsed = true;
    this.keep({ ...question, answer });
    return answer;
  }

  private keep(exchange: Exchange): void {
    if (!this.saved.trial) return;
    const { loading, steps } = this.used;
    while (steps.length <= this.at) steps.push([]);
    const kept = steps[this.at] ?? loading;
    const isKnownFile = isOfFiles(exchange) && kept.some(({ ask }) => ask === exchange.ask);
    if (!isKnownFile) kept.push(JSON.parse(JSON.stringify(exchange)));
  }

  private endCall(): void {
    for (const question of this.finalFiles?.() ?? []) {
      if (this.saved.trial) this.keep(question);
      else this.ask(question);
    }
    // A program writes more as it starts than the modules of one function do.
    const mayLack = this.at === LOADING && this.saved.trial;
    for (const { text } of mayLack ? [] : this.entries.filter((each) => isWrite(each) && !each.isUsed)) {
      const skipped = this.departures.find(
        ({ at, kind, saved }) => at === this.at && /order|crossed/.test(kind) && saved === text,
      );
      if (skipped) Object.assign(skipped, { kind: 'lost', asked: undefined });
      else this.depart('lost', undefined, text);
    }
  }

  private depart(kind: Departure['kind'], asked: string | undefined, saved: string | undefined): void {
    // The first departure of a call explains the rest, and a loop that retries would make ever more.
    if (!this.departures.some(({ at }) => at === this.at)) this.departures.push({ at: this.at, kind, asked, saved });
  }
}
