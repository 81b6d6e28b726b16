// A request and a response as a Node server's code sees them.

import { node } from './bridge.js';
import { Buffer } from './buffer.js';
import { codedError, environment, type Fn, later, soon } from './current.js';
import { noteTraffic, provideDefaults, type Socket } from './socket.js';
import { completed, completedClass, lackData } from './stubs.js';

type HeaderValue = string | number | readonly string[];

const { Readable, Stream } = later<typeof import('node:stream')>('stream', 'default')();
const statusCodes = later<{ STATUS_CODES: Record<number, string> }>('http', 'default');

/** What is sent back: the head once it is fixed, and the body so far. */
export interface Answer {
  head?: { status: number; statusText: string; headers: [string, string][] };
  chunks: Uint8Array[];
}

export class IncomingMessage extends Readable {
  httpVersion = '1.1';
  httpVersionMajor = 1;
  httpVersionMinor = 1;
  method = '';
  url = '';
  headers: Record<string, string> = {};
  rawHeaders: string[] = [];
  trailers = {};
  rawTrailers = [];
  complete = false;
  aborted = false;
  upgrade = false;

  constructor(public socket: Socket) {
    super();
  }

  get connection(): Socket {
    return this.socket;
  }

  get client(): Socket {
    return this.socket;
  }

  set client(value: unknown) {
    Object.defineProperty(this, 'client', { value, writable: true, enumerable: true, configurable: true });
  }

  override _read(): void {}

  setTimeout(ms: number, listener?: Fn): this {
    if (listener) this.on('timeout', listener);
    this.socket.setTimeout(ms);
    return this;
  }
}

export let answerOf: (response: ServerResponse) => Answer;

export class ServerResponse extends Stream {
  statusCode = 200;
  statusMessage: string | undefined;
  sendDate = true;
  finished = false;
  writable = true;
  writableFinished = false;
  destroyed = false;
  closed = false;
  readonly socket: Socket | undefined;
  readonly #headers = new Map<string, [name: string, value: HeaderValue]>();
  readonly #answer: Answer = { chunks: [] };

  static {
    answerOf = (response) => response.#answer;
  }

  constructor(readonly req: IncomingMessage) {
    super();
    this.socket = req?.socket;
  }

  get connection(): Socket | undefined {
    return this.socket;
  }

  get headersSent(): boolean {
    return !!this.#answer.head;
  }

  /** Middleware asks this, as Node's own code does, whether the head is out. */
  get _header(): string | null {
    return this.headersSent ? 'HTTP/1.1' : null;
  }

  get writableEnded(): boolean {
    return this.finished;
  }

  get writableNeedDrain(): boolean {
    return false;
  }

  setHeader(name: string, value: HeaderValue): this {
    this.#expectOpenHead('set');
    this.#store(name, value);
    return this;
  }

  setHeaders(headers: Iterable<[string, HeaderValue]>): this {
    for (const [name, value] of headers) this[/^set-cookie$/i.test(name) ? 'appendHeader' : 'setHeader'](name, value);
    return this;
  }

  appendHeader(name: string, value: HeaderValue): this {
    const earlier = this.getHeader(name);
    return this.setHeader(name, earlier === undefined ? value : ([earlier, value].flat() as string[]));
  }

  removeHeader(name: string): void {
    this.#expectOpenHead('remove');
    this.#headers.delete(name.toLowerCase());
  }

  getHeader(name: string): HeaderValue | undefined {
    return this.#headers.get(name.toLowerCase())?.[1];
  }

  hasHeader(name: string): boolean {
    return this.#headers.has(name.toLowerCase());
  }

  getHeaderNames(): string[] {
    return [...this.#headers.keys()];
  }

  getRawHeaderNames(): string[] {
    return [...this.#headers.values()].map(([name]) => name);
  }

  getHeaders(): object {
    return Object.assign(
      Object.create(null),
      Object.fromEntries([...this.#headers].map(([key, [, value]]) => [key, value])),
    );
  }

  writeHead(given: number, ...rest: unknown[]): this {
    this.#expectOpenHead('write');
    const status = given | 0;
    if (status < 100 || status > 999)
      throw codedError('RangeError', `Invalid status code: ${given}`, 'ERR_HTTP_INVALID_STATUS_CODE');
    if (typeof rest[0] === 'string') this.statusMessage = rest.shift() as string;
    const more = rest[0] ?? rest[1] ?? {};
    const flat = (Array.isArray(more) ? more : Object.entries(more)).flat(
      Array.isArray(more) && !Array.isArray(more[0]) ? 0 : 1,
    );
    const named = new Set<string>();
    for (let i = 0; i < flat.length; i += 2) {
      const isRepeated = named.size === named.add(flat[i].toLowerCase()).size;
      this.#store(flat[i], isRepeated ? [this.getHeader(flat[i]), flat[i + 1]].flat() : flat[i + 1]);
    }
    this.statusCode = status;
    this.statusMessage ||= statusCodes().STATUS_CODES[status] ?? 'unknown';
    const headers = [...this.#headers].flatMap(([key, [, value]]) =>
      [value].flat().map((each): [string, string] => [key, `${each}`]),
    );
    this.#answer.head = { status, statusText: this.statusMessage, headers };
    return this;
  }

  _implicitHeader(): void {
    this.writeHead(this.statusCode);
  }

  flushHeaders(): void {
    if (!this.headersSent) this._implicitHeader();
  }

  write(chunk: unknown, ...rest: unknown[]): boolean {
    const done = rest.find((each) => typeof each === 'function') as Fn | undefined;
    const error = this.#send(chunk, rest[0]);
    if (done) environment.clock.nextTick(() => done(error));
    return true;
  }

  end(...args: unknown[]): this {
    const [chunk, encoding] = args.filter((each) => typeof each !== 'function');
    if (chunk) this.#send(chunk, encoding);
    if (this.finished) return this;
    if (!this.headersSent) this._implicitHeader();
    this.finished = true;
    for (const done of args) if (typeof done === 'function') this.once('finish', done as Fn);
    soon(() => {
      this.writableFinished = true;
      this.emit('finish');
      this.destroy();
    });
    return this;
  }

  destroy(): this {
    if (!this.destroyed) environment.clock.nextTick(() => Object.assign(this, { closed: true }).emit('close'));
    this.destroyed = true;
    return this;
  }

  setTimeout(ms: number, listener?: Fn): this {
    if (listener) this.on('timeout', listener);
    this.socket?.setTimeout(ms);
    return this;
  }

  cork(): void {}
  uncork(): void {}

  #send(chunk: unknown, encoding: unknown): Error | undefined {
    if (typeof chunk !== 'string' && !(chunk instanceof Uint8Array)) node('http.checkChunk', chunk);
    if (this.finished) {
      const error = codedError('Error', 'write after end', 'ERR_STREAM_WRITE_AFTER_END');
      environment.clock.nextTick(() => this.emit('error', error));
      return error;
    }
    if (!this.headersSent) this._implicitHeader();
    if (this.socket) noteTraffic(this.socket);
    this.#answer.chunks.push(Buffer.from(chunk, typeof encoding === 'string' ? encoding : undefined));
    return undefined;
  }

  #store(name: string, value: HeaderValue): void {
    node('http.validateHeaderName', name);
    node('http.validateHeaderValue', name, value);
    this.#headers.set(name.toLowerCase(), [name, value]);
  }

  #expectOpenHead(action: string): void {
    if (this.headersSent)
      throw codedError('Error', `Cannot ${action} headers after they are sent to the client`, 'ERR_HTTP_HEADERS_SENT');
  }
}

provideDefaults(IncomingMessage.prototype, { statusCode: null, statusMessage: null, joinDuplicateHeaders: null });
provideDefaults(ServerResponse.prototype, {
  shouldKeepAlive: true,
  useChunkedEncodingByDefault: true,
  maxRequestsOnConnectionReached: false,
  strictContentLength: false,
  writableObjectMode: false,
});
for (const key of ['chunkedEncoding', 'outputData', 'outputSize'])
  lackData(ServerResponse.prototype, key, { kind: 'absent', name: `http.ServerResponse.${key}` });
completedClass('http.IncomingMessage', IncomingMessage);
completedClass('http.ServerResponse', ServerResponse);
completed('http.OutgoingMessage.prototype', ServerResponse.prototype);
environment.realm.adopt('HTTP', IncomingMessage.prototype, () => 'req');
environment.realm.adopt('HTTP', ServerResponse.prototype, () => 'res');
