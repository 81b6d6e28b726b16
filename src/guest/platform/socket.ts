// The connection behind a request. Nothing passes through it, but it opens, idles and closes as Node's does.

import { codedError, environment, expectFunction, type Fn, later, soon } from './current.js';
import { completed, lackData } from './stubs.js';

export const EventEmitter = later<typeof import('node:events')>('events', 'default')();

/** Gives every instance these members, without making them its own, which would show in recorded values. */
export function provideDefaults(prototype: object, members: Record<string, unknown>): void {
  for (const [key, value] of Object.entries(members))
    Object.defineProperty(prototype, key, { value, writable: true, configurable: true });
}

/** Starts the socket's idle time afresh, as any traffic does. */
export let noteTraffic: (socket: Socket) => void;

export class Socket extends EventEmitter {
  readonly remoteAddress = '127.0.0.1';
  readonly remoteFamily = 'IPv4';
  readonly remotePort = 49152;
  readonly localAddress = '127.0.0.1';
  readonly localPort = 80;
  readable = true;
  writable = true;
  destroyed = false;
  declare timeout: number | undefined;
  #timer: number | undefined;

  static {
    // Code may hand a response a socket of its own making.
    noteTraffic = (socket) => Object(socket) === socket && #timer in socket && socket.#timer && socket.#restartTimer();
  }

  constructor(readonly encrypted?: true) {
    super();
  }

  get readyState(): string {
    return this.destroyed ? 'closed' : 'open';
  }

  get closed(): boolean {
    return this.destroyed;
  }

  get pending(): boolean {
    return this.destroyed;
  }

  address(): object {
    return this.destroyed ? {} : { address: this.localAddress, family: 'IPv4', port: this.localPort };
  }

  setTimeout(ms: number, listener?: Fn): this {
    if (this.destroyed) return this;
    if (typeof ms !== 'number')
      throw codedError('TypeError', 'The "msecs" argument must be of type number.', 'ERR_INVALID_ARG_TYPE');
    if (!(ms >= 0 && ms < Number.POSITIVE_INFINITY)) {
      const message = `The value of "msecs" is out of range. It must be a non-negative finite number. Received ${ms}`;
      throw codedError('RangeError', message, 'ERR_OUT_OF_RANGE');
    }
    this.timeout = ms;
    this.#restartTimer();
    if (listener === undefined) return this;
    expectFunction(listener);
    return ms === 0 ? this.removeListener('timeout', listener) : this.once('timeout', listener);
  }

  end(...args: unknown[]): this {
    const sendsData = args[0] && typeof args[0] !== 'function';
    return sendsData
      ? environment.raise({ kind: 'absent', name: 'Writing to the socket of a request' })
      : this.destroy();
  }

  destroySoon(): void {
    this.destroy();
  }

  destroy(): this {
    if (!this.destroyed) soon(() => this.emit('close'));
    Object.assign(this, { destroyed: true, readable: false, writable: false });
    this.#restartTimer();
    return this;
  }

  #restartTimer(): void {
    const { clock } = environment;
    if (this.#timer) clock.cancel(this.#timer);
    const ms = this.destroyed || !environment.format.firesTimeouts ? 0 : this.timeout;
    this.#timer = ms ? clock.add(() => this.emit('timeout'), Math.max(1, Math.trunc(ms)), false, false).id : undefined;
  }
}

function itself(this: Socket): Socket {
  return this;
}

provideDefaults(Socket.prototype, {
  setNoDelay: itself,
  setKeepAlive: itself,
  ref: itself,
  unref: itself,
  cork() {},
  uncork() {},
  localFamily: 'IPv4',
  connecting: false,
  allowHalfOpen: true,
  errored: null,
  bufferSize: 0,
  writableLength: 0,
  writableNeedDrain: false,
  writableObjectMode: false,
  readableObjectMode: false,
});
for (const base of ['net.Socket', 'stream.Duplex', 'stream.Readable', 'stream.Stream'])
  completed(`${base}.prototype`, Socket.prototype);
for (const key of ['parser', 'server']) lackData(Socket.prototype, key, { kind: 'absent', name: `net.Socket.${key}` });
