// Reads what one thread of the command had to do with the world outside it.

import { getOrCreate } from '../../../collections.js';
import type { HarvestLine, LoggedRequest, LoggedServer, LoggedToken, Unseen, Way } from '../../../protocol/harvest.js';
import { type Exchange, isChance, isOfFiles } from '../../../resources/exchange.js';
import type { FunctionRef } from '../../../values/call.js';
import type { Value } from '../../../values/value.js';
import type { Secrets } from '../../secrets/secrets.js';

/** Past this many characters, a thread's later answers are passed over. */
const MOST_HELD = 64 * 1024 * 1024;

export class Dealings {
  readonly requests: LoggedRequest[] = [];
  readonly servers = new Map<number, LoggedServer>();
  readonly written = new Set<string>();
  readonly clients = new Set<string>();
  readonly unseen = new Set<Unseen>();
  /** The functions that ran before any request. */
  readonly ranAtStart: FunctionRef[] = [];
  /** By request or step, when it first asked. */
  readonly times = new Map<number, number>();
  env: Record<string, string> = {};
  startedAt = 0;
  private readonly exchanges = new Map<number, Exchange[]>();
  private readonly open = new Map<number, Exchange>();
  /** By step, the export that it called with no arguments. */
  private readonly factories = new Map<number, Way>();
  private readonly ways = new Map<number, Way | undefined>();
  private held = 0;

  constructor(private readonly secrets: Secrets) {}

  /** What a request or a step was told. 0 stands for loading. */
  of(asker: number): Exchange[] {
    return this.exchanges.get(asker)?.filter(({ answer }) => answer !== undefined) ?? [];
  }

  /** The exported function that made a server's app. */
  factoryOf(server: number): Way | undefined {
    return this.factories.get(this.servers.get(server)?.madeBy ?? -1);
  }

  /** Takes a line of the log. Tells whether it was about the outside world, and so needs no other handling. */
  take(line: HarvestLine): boolean {
    this.noteFactory(line);
    // The log lists a function at its first call and a server at its first request. So a function that is listed before
    // any server ran during start-up.
    if ('site' in line && this.servers.size === 0) this.ranAtStart.push(line);
    if ('asked' in line) {
      const exchange = { ...line.question };
      this.open.set(line.asked, exchange);
      getOrCreate(this.exchanges, line.by, () => []).push(exchange);
      getOrCreate(this.times, line.by, () => line.now);
    } else if ('answered' in line) this.answer(line.answered, line.answer);
    else if ('served' in line) {
      this.requests.push(line.served);
      this.secrets.learn(line.served as unknown as Value);
    } else if ('env' in line) {
      ({ env: this.env, startedAt: this.startedAt } = line);
      for (const [name, value] of Object.entries(line.env)) this.secrets.learnVariable(name, value);
    } else if ('listens' in line) this.servers.set(line.listens.server, line.listens);
    else if ('wrote' in line) this.written.add(line.wrote);
    else if ('client' in line) this.clients.add(line.client);
    else if ('unseen' in line) this.unseen.add(line.unseen);
    else return false;
    return true;
  }

  private noteFactory(line: HarvestLine): void {
    if ('ways' in line)
      this.ways.set(
        line.ways,
        line.are.find(({ path }) => path.length === 1),
      );
    if (!('step' in line) || line.step.op !== 'call' || line.step.args.length > 0) return;
    const target = line.step.target as unknown as LoggedToken | undefined;
    const way = target?.$ === 'exported' && target.path.length === 0 && this.ways.get(target.id);
    if (way) this.factories.set(line.step.id, way);
  }

  private answer(id: number, answer: Value): void {
    const exchange = this.open.get(id);
    this.open.delete(id);
    this.held += JSON.stringify(answer).length;
    if (!exchange || this.held > MOST_HELD) return;
    exchange.answer = answer;
    // Files are not searched here: `Secrets` has read the git-ignored ones itself, and a template's `password: …` is no
    // secret.
    if (!isOfFiles(exchange) && !isChance(exchange)) this.secrets.learn(exchange as unknown as Value);
  }
}
