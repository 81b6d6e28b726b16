// The server's half of node:http, with no socket behind it. `$request` is its only client.

import { node } from './bridge.js';
import { codedError, environment, type Fn, later, soon } from './current.js';
import { IncomingMessage, ServerResponse } from './http-messages.js';
import { EventEmitter, provideDefaults } from './socket.js';
import { completed, completedClass } from './stubs.js';

/** Each server that was told to listen, by the fault that this raised. */
const listeners = new WeakMap<object, Server>();

/** The servers of a recorded case, in the order in which `listen` was called. None opens a real port. */
export const listening: Server[] = [];

export class Server extends EventEmitter {
  listening = false;
  #port = 0;
  timeout = 0;

  constructor(...args: unknown[]) {
    super();
    const listener = args.find((arg) => typeof arg === 'function');
    if (listener) this.on('request', listener as Fn);
  }

  listen(...args: unknown[]): this {
    if (environment.mainFile()) {
      const [place] = args as [{ port?: unknown } | undefined];
      this.#port = Number(place?.port ?? place) || 49_151;
      this.listening = true;
      listening.push(this);
      if (typeof args.at(-1) === 'function') this.once('listening', args.at(-1) as Fn);
      soon(() => this.emit('listening'));
      return this;
    }
    const fault = { kind: 'blocked', api: 'server.listen' } as const;
    listeners.set(fault, this);
    return environment.raise(fault);
  }

  address(): object | null {
    return this.listening ? { address: '127.0.0.1', family: 'IPv4', port: this.#port } : null;
  }

  setTimeout(timeout: number, listener?: Fn): this {
    if (listener) this.on('timeout', listener);
    this.timeout = timeout;
    return this;
  }

  close(done?: Fn): this {
    soon(() => done?.(codedError('Error', 'Server is not running.', 'ERR_SERVER_NOT_RUNNING')));
    return this;
  }

  closeIdleConnections(): void {}
  closeAllConnections(): void {}

  ref(): this {
    return this;
  }

  unref(): this {
    return this;
  }
}

// Only a slow client would meet these limits, and `$request` sends all at once.
provideDefaults(Server.prototype, {
  requestTimeout: 300_000,
  headersTimeout: 60_000,
  keepAliveTimeout: 5000,
  connectionsCheckingInterval: 30_000,
  maxHeadersCount: null,
  maxRequestsPerSocket: 0,
});
completed('net.Server.prototype', Server.prototype);

/** Nothing is encrypted, and so its key and certificate are never looked at. */
export class SecureServer extends Server {}

/** The server's half of node:https, for a recorded case. */
export const secure = { Server: SecureServer, createServer: (...args: unknown[]) => new SecureServer(...args) };

/** The server that a skipped `const server = app.listen()` would have given. */
export function serverBehind(standIn: unknown): Server | undefined {
  const fault = environment.behindStandIn(standIn);
  return fault?.kind === 'skipped' ? listeners.get(fault.cause) : undefined;
}

/** Clients make one as they load, and it does nothing until a request is sent. */
export class Agent extends EventEmitter {
  constructor(readonly options: object = {}) {
    super();
  }

  destroy(): void {}
}

const provided = {
  ...(environment.effects.sendsRequests && later<(protocol: string) => object>('http-client', 'clientFor')()('http:')),
  Agent,
  Server: completedClass('http.Server', Server),
  IncomingMessage,
  ServerResponse,
  OutgoingMessage: ServerResponse,
  createServer: (...args: unknown[]) => new Server(...args),
  validateHeaderName: (name: unknown) => node('http.validateHeaderName', name),
  validateHeaderValue: (name: unknown, value: unknown) => node('http.validateHeaderValue', name, value),
};

export default completed('http', provided, 'blocked');
