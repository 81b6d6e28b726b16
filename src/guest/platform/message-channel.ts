import { Event, EventTarget } from './abort.js';
import { type Fn, soon } from './current.js';

import { structuredClone as clone } from './web.js';

export class MessageEvent extends Event {
  readonly #data: unknown;

  constructor(type: string, init: Event.EventInit & { data?: unknown } = {}) {
    super(type, init);
    this.#data = 'data' in init ? init.data : null;
  }

  get data(): unknown {
    return this.#data;
  }
}

let connect: (a: MessagePort, b: MessagePort) => void;

export class MessagePort extends EventTarget {
  #other: MessagePort | undefined;
  #onmessage: Fn | null = null;
  /** Messages wait until someone listens. */
  #queue: unknown[] | undefined = [];
  readonly #listeners = new Map<Fn, (event: Event) => void>();

  static {
    connect = (a, b) => {
      [a.#other, b.#other] = [b, a];
    };
  }

  get onmessage(): Fn | null {
    return this.#onmessage;
  }

  set onmessage(listener: Fn | null) {
    this.removeEventListener('message', this.#onmessage);
    this.#onmessage = listener;
    this.addEventListener('message', listener);
  }

  override addEventListener(type: string, listener: unknown, options?: unknown): void {
    super.addEventListener(type, listener as null, options as boolean);
    if (type === 'message' && listener) this.start();
  }

  on(type: string, listener: Fn, once = false): this {
    this.#listeners.set(listener, (event) => void listener((event as MessageEvent).data));
    this.addEventListener(type, this.#listeners.get(listener), { once });
    return this;
  }

  once(type: string, listener: Fn): this {
    return this.on(type, listener, true);
  }

  off(type: string, listener: Fn): this {
    this.removeEventListener(type, this.#listeners.get(listener));
    return this;
  }

  removeListener(type: string, listener: Fn): this {
    return this.off(type, listener);
  }

  postMessage(value: unknown, transfer?: Iterable<unknown>): void {
    const data = clone(value, Array.isArray(transfer) ? { transfer } : undefined);
    if (this.#other) this.#other.#receive(data);
  }

  start(): void {
    const waiting = this.#queue ?? [];
    this.#queue = undefined;
    for (const data of waiting) this.#receive(data);
  }

  close(): void {
    for (const port of this.#other ? [this.#other, this] : []) {
      port.#other = undefined;
      soon(() => port.dispatchEvent(new Event('close')));
    }
  }

  ref(): void {}

  unref(): void {}

  #receive(data: unknown): void {
    if (this.#queue) this.#queue.push(data);
    else soon(() => this.dispatchEvent(new MessageEvent('message', { data })));
  }
}

export class MessageChannel {
  readonly port1 = new MessagePort();
  readonly port2 = new MessagePort();

  constructor() {
    connect(this.port1, this.port2);
  }
}
