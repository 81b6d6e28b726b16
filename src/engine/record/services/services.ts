// Saves what needs the outside world: the requests that servers answered, and the histories that don't repeat without it.

import { chunksOf, getOrCreate, groupBy } from '../../../collections.js';
import type { LoggedRequest } from '../../../protocol/harvest.js';
import { type Exchange, isChance, isOfFiles, TOO_LARGE } from '../../../resources/exchange.js';
import { isOutside } from '../../../source/paths.js';
import { isCall, memberOf } from '../../../steps/history.js';
import { type Saved, SavedCase } from '../../../store/records.js';
import type { FunctionRef } from '../../../values/call.js';
import type { Value } from '../../../values/value.js';
import type { Project } from '../../project.js';
import type { Secrets } from '../../secrets/secrets.js';
import type { Sighted } from '../assemble.js';
import { bestTrial, MOST_WITH_EARLIER } from './best-trial.js';
import { chosen, savedStatements } from './choice.js';
import type { Dealings } from './dealings.js';
import { historyScript, isReplayable, oneAfterAnother, stepTake } from './histories.js';
import { redacted } from './redaction.js';
import { type Miss, Rehearsal } from './rehearsal.js';
import { appScript, factoryScript, programScript, type RequestTake, requestTake } from './requests.js';
import type { Script, Take } from './script.js';
import { madeUpVariables, offeredArguments, offeredVariables, wordsIn } from './settings.js';

export interface ServiceScene {
  project: Project;
  secrets: Secrets;
  callerReads: ReadonlySet<string>;
  /** How many bytes may be added. */
  room: { bytes: number };
  selects(request: LoggedRequest): boolean;
  sourceFunctions(site: FunctionRef): FunctionRef[];
}

/** Each case starts the program once, and is judged and recorded anew as a whole. */
const MOST_TAKES = 50;
const MOST_MISFITS = 400;
const MOST_SPARE = 500;
const LINE_BYTES = 250;

const bytesOf = (...parts: unknown[]): number => LINE_BYTES + JSON.stringify(parts).length;

/** Most draws turn out to be needless, and are not saved. */
const withoutChance = (exchanges: Exchange[]): Exchange[] => exchanges.filter((each) => !isChance(each));

export class Services {
  readonly add: Saved[] = [];
  /** The takes that were wanted and are in no case. */
  readonly misses: { take: Take; miss: Miss }[] = [];
  /** The functions that a saved case runs as its program starts. */
  readonly startUp: FunctionRef[] = [];
  /** The secret variables and files whose real values are in a case. */
  readonly realSecrets = new Set<string>();
  /** How many distinct requests there were. */
  requests = 0;
  private readonly misfits = new Map<string, Sighted[]>();
  private words: Set<string> | undefined;
  private known: Set<string> | undefined;

  constructor(private readonly scene: ServiceScene) {}

  /** Hears of a history that doesn't repeat in the bare sandbox. */
  noteMisfit(log: string, sighted: Sighted): void {
    const misfits = getOrCreate(this.misfits, log, () => []);
    if (misfits.length < MOST_MISFITS) misfits.push(sighted);
  }

  async save(log: string, dealings: Dealings): Promise<void> {
    const misfits = this.misfits.get(log) ?? [];
    if (dealings.requests.length + misfits.length === 0) return;
    const { project, secrets, callerReads } = this.scene;
    this.words ??= wordsIn(project, project.files.list());
    const entries = [...dealings.servers.values()].flatMap(({ entry }) => entry ?? []);
    for (const word of wordsIn(project, [...new Set(entries)])) this.words.add(word);
    this.known ??= savedStatements(project.workingStore.store);
    const env = offeredVariables(project, dealings.env, this.words, secrets);
    const askers = [...dealings.times.keys()];
    // Everything that was asked before the first request counts as loading, even within a step such as `connectDb()`.
    const firstRequest = dealings.requests.reduce(
      (least, { id }) => Math.min(least, id),
      dealings.requests[0]?.id ?? 0,
    );
    const loading = askers
      .filter((id) => id === 0 || id < firstRequest)
      .flatMap((id) => this.answersTo(id, dealings))
      .filter(({ answer }) => answer !== TOO_LARGE);
    const before = this.add.length;
    const reads = askers
      .flatMap((id) => this.answersTo(id, dealings))
      .filter((each) => each.is !== 'write' && !isChance(each) && each.answer !== TOO_LARGE);
    const spare = [...groupBy(reads, ({ ask, args }) => JSON.stringify([ask, args])).values()]
      .map(([first]) => first as Exchange)
      .slice(0, MOST_SPARE);
    const rehearsal = new Rehearsal({
      project,
      secrets,
      callerReads,
      env,
      madeUp: madeUpVariables(project, env),
      onRealSecret: (name) => this.realSecrets.add(name),
      loading,
      spare,
      startedAt: dealings.startedAt,
    });

    const byApp = groupBy(dealings.requests, ({ server }) =>
      JSON.stringify(dealings.servers.get(server)?.apps[0] ?? dealings.factoryOf(server) ?? server),
    );
    for (const requests of byApp.values())
      await this.saveRequests(
        rehearsal,
        dealings,
        requests.sort((a, b) => a.id - b.id),
      );

    const runsProgram = (saved: Saved): boolean =>
      saved instanceof SavedCase && saved.record.written?.outside?.server !== undefined;
    if (this.add.slice(before).some(runsProgram)) this.startUp.push(...dealings.ranAtStart);
    const isStartUp = ({ history, inner }: Sighted): boolean =>
      // An inner call has no id to place it before the first request, and may have come from a handler. It is taken for
      // start-up only if every request was saved, since it is then guarded either way.
      this.add.length > before &&
      (inner ? this.misses.length === 0 : history.steps.every(({ id }) => id < firstRequest));
    for (const { sites } of misfits.filter(isStartUp)) this.startUp.push(...sites.values());
    // What a request's handler calls is guarded by the request.
    const isSetUpOutside =
      dealings.requests.length === 0 &&
      (dealings.of(0).some((each) => !isChance(each)) || Object.keys(env).some((name) => name !== 'NODE_ENV'));
    const dependent = misfits
      .filter(({ history }) => isReplayable(history))
      .filter(({ history }) => isSetUpOutside || history.steps.some(({ id }) => dealings.times.has(id)));
    const homeOf = ({ load, sites }: Sighted): string => `${load} ${[...sites.values()][0]?.file}`;
    const unguarded = dependent.filter((each) => !isStartUp(each));
    await Promise.all(
      [...groupBy(unguarded, homeOf).values()].map((group) => this.saveHistories(rehearsal, dealings, group)),
    );
  }

  /**
   * The answers to save for a request or a step. Reads of the project's own files are left out, since a replay reads
   * those from the disk, unless the program writes to them.
   */
  private answersTo(asker: number, dealings: Dealings): Exchange[] {
    const { gitRules } = this.scene.project.files;
    const isShared = (path: string): boolean =>
      path === '.' || !(isOutside(path) || gitRules.ignores(path) || gitRules.ignores(`${path}/`));
    const isCode = (path: string): boolean =>
      isShared(path) && ![...dealings.written].some((written) => `${written}/`.startsWith(`${path}/`));
    return dealings
      .of(asker)
      .filter((each) => !isOfFiles(each) || !isCode(each.ask.replace(/^\w+ /, '')))
      .map((each) => redacted(each, this.scene.secrets));
  }

  /**
   * Drops a `cookie` header that holds a secret, since a browser also sends the cookies of other apps on `localhost`.
   * Any other secret keeps the request from being saved.
   */
  private takeOf(request: LoggedRequest, dealings: Dealings): RequestTake {
    const { cookie, ...others } = request.headers;
    const keepsCookie = !cookie || !this.scene.secrets.findIn(cookie, 'cookie');
    return requestTake(request, keepsCookie ? request.headers : others, this.answersTo(request.id, dealings));
  }

  private obstacleTo({ exchanges, request }: Take & { request?: LoggedRequest }): Miss | undefined {
    const isLarge =
      exchanges.some(({ answer }) => answer === TOO_LARGE) || (request && !(request.body && request.response.body));
    if (isLarge) return { is: 'large' };
    const { cookie: _, ...headers } = request?.headers ?? {};
    const found = request && this.scene.secrets.findIn([request.url, headers, request.body as Value]);
    return found ? { is: 'secret', found } : undefined;
  }

  private withoutObstacle<T extends Take>(takes: T[]): T[] {
    return takes.filter((take) => {
      const miss = this.obstacleTo(take);
      if (miss) this.misses.push({ take, miss });
      return !miss;
    });
  }

  private scriptsFor(dealings: Dealings, [first]: LoggedRequest[]): Script[] {
    const { project, secrets } = this.scene;
    const { entry, server = 0, args = [], apps = [] } = dealings.servers.get(first?.server ?? 0) ?? {};
    const program = entry ? [programScript(entry, server, offeredArguments(project, args, secrets))] : [];
    // A script that drives its own server would send its requests again as it starts.
    const drivesItself = dealings.of(0).some(({ ask }) => ask.includes(`//${first?.headers.host}/`));
    const factory = dealings.factoryOf(server);
    const imported = [...apps.map(appScript), ...(factory ? [factoryScript(factory)] : [])];
    return [...(drivesItself && imported.length > 0 ? [] : program), ...imported];
  }

  private async saveRequests(rehearsal: Rehearsal, dealings: Dealings, requests: LoggedRequest[]): Promise<void> {
    const scripts = this.scriptsFor(dealings, requests);
    const all = requests.filter(this.scene.selects).map((request) => this.takeOf(request, dealings));
    const textOf = ({ text, shape, request: { response } }: RequestTake): string =>
      JSON.stringify([text, shape, response.body]);
    const distinct = [...groupBy(all, textOf).values()].map(([first]) => first as RequestTake);
    this.requests += distinct.length;
    const isSaved = ({ text, request, fuller }: RequestTake): boolean =>
      !!this.known?.has(`${text} ${request.response.status}`) || (!!fuller && isSaved(fuller));
    const fresh = this.known?.size ? distinct.filter((take) => !isSaved(take)) : distinct;
    const options = this.withoutObstacle(fresh).map((take) => ({
      take,
      shape: take.shape,
      text: textOf(take),
      bytes: bytesOf(take.text, take.text, take.request.response.body, withoutChance(take.exchanges)),
    }));
    const kept = chosen(options, this.scene.room);
    const shapes = new Set(kept.map(({ shape }) => shape));
    for (const { take } of options.filter(({ shape }) => !shapes.has(shape)))
      this.misses.push({ take, miss: { is: 'budget' } });
    const usable = all.filter((take) => !this.obstacleTo(take));
    for (const wanted of chunksOf(
      kept.map(({ take }) => take),
      MOST_TAKES,
    ))
      await this.saveCase(rehearsal, scripts, wanted, usable);
    const missed = new Set(this.misses.map(({ take }) => take.id));
    for (const { take, bytes } of kept) if (missed.has(take.id)) this.scene.room.bytes += bytes;
  }

  private async saveHistories(rehearsal: Rehearsal, dealings: Dealings, group: Sighted[]): Promise<void> {
    const options = group.flatMap(({ history: seen, sites }) => {
      const history = oneAfterAnother(seen);
      const takes = history.steps.filter(isCall).map((step) => {
        const site = sites.get(step.id);
        return stepTake(step, site && this.scene.sourceFunctions(site)[0], this.answersTo(step.id, dealings));
      });
      const lines = historyScript([history], dealings.times).print(takes, false)?.code.split('\n') ?? [];
      const asked = takes.map(({ exchanges }) => exchanges.map(({ ask }) => ask));
      const shape = JSON.stringify([history.steps.map((step) => [memberOf(step), step.seen?.ending]), asked]);
      const isNew = lines.some((line) => !this.known?.has(line));
      return isNew ? { history, takes, shape, text: `${takes[0]?.id}`, bytes: bytesOf(history.steps, takes) } : [];
    });
    const script = historyScript(
      options.map(({ history }) => history),
      dealings.times,
    );
    const all = options.flatMap(({ takes }) => takes).sort((a, b) => a.id - b.id);
    for (const chunk of chunksOf(chosen(options, this.scene.room), MOST_TAKES)) {
      const wanted = this.withoutObstacle(chunk.flatMap(({ takes }) => takes)).sort((a, b) => a.id - b.id);
      await this.saveCase(rehearsal, [script], wanted.slice(0, MOST_WITH_EARLIER), all);
    }
  }

  private async saveCase(rehearsal: Rehearsal, scripts: Script[], wanted: Take[], all: Take[]): Promise<void> {
    const best = await bestTrial(rehearsal, scripts, wanted, all);
    const lose = (take: Take, miss: Miss): unknown =>
      wanted.some(({ id }) => id === take.id) && this.misses.push({ take, miss });
    if (best) this.add.push(...(await rehearsal.finish(best, lose)));
    else for (const take of wanted) lose(take, { is: 'unreached' });
  }
}
