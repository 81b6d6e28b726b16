// The client's half of node:http, for a recorded case. Saved answers stand in for the network.

import { bytesOfContent } from '../../resources/packing.js';
import { targetOf, type WebAnswer, webQuestion } from '../../resources/web-requests.js';
import { askTape, type Fn, later, soon } from './current.js';
import { IncomingMessage } from './http-messages.js';
import { Socket } from './socket.js';

const { Writable } = later<typeof import('node:stream')>('stream', 'default')();

type Answer = WebAnswer | { error: { message: string } };

class ClientRequest extends Writable {
  readonly method: string;
  readonly path: string;
  readonly host: string;
  readonly protocol: string;
  readonly socket = new Socket();
  res: IncomingMessage | undefined;
  readonly #url: string;
  readonly #headers = new Map<string, unknown>();
  readonly #chunks: Uint8Array[] = [];

  constructor(protocol: string, args: unknown[]) {
    super({ autoDestroy: false });
    const { url, options } = targetOf(args, protocol);
    const parts = new URL(url);
    this.#url = url;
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
    try {
      const answer = askTape<Answer>(webQuestion(this.method, this.#url, Buffer.concat(this.#chunks)));
      soon(() => this.#receive(answer));
      done();
    } catch (error) {
      soon(() => this.destroy(error as Error));
    }
  }

  #receive(answer: Answer): void {
    if (this.destroyed) return;
    if ('error' in answer) {
      this.destroy(Object.assign(new Error(answer.error.message), answer.error));
      return;
    }
    const { status: statusCode, statusText: statusMessage, headers } = answer;
    const head = { statusCode, statusMessage, headers, rawHeaders: Object.entries(headers).flat() };
    const response = Object.assign(new IncomingMessage(this.socket), head, { complete: true, req: this });
    this.res = response;
    response.push(bytesOfContent(answer));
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
    request: (...args: unknown[]) => new ClientRequest(protocol, args),
    get: (...args: unknown[]) => new ClientRequest(protocol, args).end(),
  };
}
