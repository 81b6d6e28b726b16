// The client's half of node:http, for a recorded case, or one that may use the network. It shares its answers with `fetch`.

import { bytesOfContent } from '../../resources/packing.js';
import { targetOf, type WebAnswer, webQuestion } from '../../resources/web-requests.js';
import { askTape, environment, type Fn, later, soon } from './current.js';
import { IncomingMessage } from './http-messages.js';
import { Socket } from './socket.js';
import { fakeable } from './stubs.js';

const { Writable } = later<typeof import('node:stream')>('stream', 'default')();

type Answer = WebAnswer | { error: { message: string } };
type Head = Pick<WebAnswer, 'status' | 'statusText' | 'headers'>;

/** `fetch` sets these itself. */
const OF_THE_CONNECTION = /^(connection|keep-alive|content-length|transfer-encoding|host|expect)$/;
/** With one of these, `fetch` would not make the same request. */
const BEYOND_FETCH = ['socketPath', 'createConnection', 'ca', 'cert', 'key', 'pfx'];

class ClientRequest extends Writable {
  readonly method: string;
  readonly path: string;
  readonly host: string;
  readonly protocol: string;
  readonly socket = new Socket();
  res: IncomingMessage | undefined;
  readonly #url: string;
  /** The user and the password in its address, which `#url` leaves out. */
  readonly #login: string | undefined;
  readonly #options: Record<string, unknown>;
  readonly #headers = new Map<string, unknown>();
  readonly #chunks: Uint8Array[] = [];

  constructor(protocol: string, args: unknown[]) {
    super({ autoDestroy: false });
    const { url, options } = targetOf(args, protocol);
    const parts = new URL(url);
    this.#url = url;
    this.#options = options;
    const address = typeof args[0] === 'string' || args[0] instanceof URL ? new URL(args[0]) : undefined;
    if (address?.username || address?.password)
      this.#login = decodeURIComponent(`${address.username}:${address.password}`);
    this.method = `${options.method ?? 'GET'}`.toUpperCase();
    [this.path, this.host, this.protocol] = [parts.pathname + parts.search, parts.hostname, parts.protocol];
    for (const [name, value] of Object.entries(options.headers ?? {})) this.setHeader(name, value);
    if (typeof args.at(-1) === 'function') this.once('response', args.at(-1) as Fn);
    soon(() => this.emit('socket', this.socket));
  }

  setHeader(name: string, value: unknown): this {
    this.#headers.set(name.toLowerCase(), value);
    return this;
  }

  getHeader(name: string): unknown {
    return this.#headers.get(name.toLowerCase());
  }

  getHeaders(): object {
    return Object.fromEntries(this.#headers);
  }

  hasHeader(name: string): boolean {
    return this.#headers.has(name.toLowerCase());
  }

  removeHeader(name: string): void {
    this.#headers.delete(name.toLowerCase());
  }

  /** A saved answer comes at once, so no time-out can pass. */
  setTimeout(): this {
    return this;
  }

  setNoDelay(): void {}
  setSocketKeepAlive(): void {}
  flushHeaders(): void {}

  abort(): void {
    this.destroy();
  }

  override _write(chunk: Uint8Array, _: string, done: () => void): void {
    this.#chunks.push(chunk);
    done();
  }

  override _final(done: (error?: Error) => void): void {
    const body = Buffer.concat(this.#chunks);
    try {
      if (environment.effects.tape) {
        const answer = askTape<Answer>(webQuestion(this.method, this.#url, body));
        soon(() => this.#receiveRecorded(answer));
      } else this.#sendByFetch(body).catch((error: Error) => this.destroy((error.cause as Error | undefined) ?? error));
      done();
    } catch (error) {
      soon(() => this.destroy(error as Error));
    }
  }

  async #sendByFetch(body: Buffer): Promise<void> {
    const { method } = this;
    const lacking =
      BEYOND_FETCH.find((name) => this.#options[name]) ?? (body.length > 0 && /^(GET|HEAD)$/.test(method) && 'body');
    if (lacking) environment.raise({ kind: 'absent', name: `A ${method} request of node:http with \`${lacking}\`` });
    const login = this.#options.auth ?? this.#login;
    const headers = [...this.#headers]
      .filter(([name]) => !OF_THE_CONNECTION.test(name))
      .map(([name, value]) => [name, `${value}`]);
    if (login && !this.hasHeader('authorization'))
      headers.push(['authorization', `Basic ${Buffer.from(`${login}`).toString('base64')}`]);
    const request = new Request(this.#url, { method, headers, redirect: 'manual' } as RequestInit);
    const send = later<(request: Request, body: Uint8Array | null) => Promise<Response>>('fetch', 'send')();
    const response = await send(request, body.length > 0 ? body : null);
    const { status, statusText } = response;
    const bytes = Buffer.from(await response.arrayBuffer());
    // `fetch` has unpacked the body, and keeps some headers out of calls.jin. Asking for one of those is a problem.
    const given = Object.fromEntries(
      [...response.headers].map(([name, value]) => [
        name,
        name === 'content-length' && method !== 'HEAD' ? `${bytes.length}` : value,
      ]),
    );
    for (const name of ['set-cookie', 'date'])
      Object.defineProperty(given, name, { get: () => response.headers.get(name) ?? undefined });
    this.#receive({ status, statusText, headers: given }, bytes);
  }

  #receiveRecorded(answer: Answer): void {
    if ('error' in answer) this.destroy(Object.assign(new Error(answer.error.message), answer.error));
    else this.#receive(answer, bytesOfContent(answer));
  }

  #receive({ status: statusCode, statusText: statusMessage, headers }: Head, body: Uint8Array): void {
    if (this.destroyed) return;
    const head = { statusCode, statusMessage, headers, rawHeaders: Object.entries(headers).flat() };
    const response = Object.assign(new IncomingMessage(this.socket), head, { complete: true, req: this });
    this.res = response;
    response.push(body);
    response.push(null);
    response.once('end', () => soon(() => this.destroy()));
    if (!this.emit('response', response)) response.resume();
  }
}

/** What `node:http` or `node:https` exports to send requests. */
export function clientFor(protocol: string): object {
  return {
    // Clients read its settings, and nothing passes through it.
    globalAgent: { protocol, options: {}, destroy() {} },
    request: fakeable('request', (...args: unknown[]) => new ClientRequest(protocol, args)),
    get: fakeable('get', (...args: unknown[]) => new ClientRequest(protocol, args).end()),
  };
}
