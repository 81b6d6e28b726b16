// The server's half of node:http, with no socket behind it. `$request` is its only client.

import { node } from './bridge.js';
import { codedError, environment, type Fn, soon } from './current.js';
import { IncomingMessage, ServerResponse } from './http-messages.js';
import { EventEmitter, provideDefaults } from './socket.js';
import { completed, completedClass } from './stubs.js';

/** Each server that was told to listen, by the fault that this raised. */
const listeners = new WeakMap<object, Server>();

export class Server extends EventEmitter {
  readonly listening = false;
  timeout = 0;

  constructor(...args: unknown[]) {
    super();
    const listener = args.find((arg) => typeof arg === 'function');
    if (listener) this.on('request', listener as Fn);
  }

  listen(): never {
    const fault = { kind: 'blocked', api: 'server.listen' } as const;
    listeners.set(fault, this);
    return environment.raise(fault);
  }

  address(): null {
    return null;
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
