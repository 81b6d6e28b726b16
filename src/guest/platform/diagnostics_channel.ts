import { getOrCreate } from '../../collections.js';
import type { Fn } from './current.js';
import { completed, stub } from './stubs.js';

// Libraries announce their work here whether or not anyone listens.

class Channel {
  readonly #subscribers = new Set<Fn>();

  constructor(readonly name: PropertyKey) {}

  get hasSubscribers(): boolean {
    return this.#subscribers.size > 0;
  }

  subscribe(subscriber: Fn): void {
    this.#subscribers.add(subscriber);
  }

  unsubscribe(subscriber: Fn): boolean {
    return this.#subscribers.delete(subscriber);
  }

  publish(message: unknown): void {
    for (const subscriber of this.#subscribers) subscriber(message, this.name);
  }

  runStores(message: unknown, fn: Fn, self?: unknown, ...args: unknown[]): unknown {
    this.publish(message);
    return Reflect.apply(fn, self, args);
  }
}

const channels = new Map<PropertyKey, Channel>();
const channel = (name: PropertyKey): Channel => getOrCreate(channels, name, () => new Channel(name));

function tracingChannel(name: string): object {
  const events = ['start', 'end', 'asyncStart', 'asyncEnd', 'error'].map((event) => [
    event,
    channel(`tracing:${name}:${event}`),
  ]);
  const untraced = (fn: Fn, _context: unknown, self: unknown, ...args: unknown[]): unknown =>
    Reflect.apply(fn, self, args);
  return {
    ...Object.fromEntries(events),
    hasSubscribers: false,
    subscribe: stub('subscribe', { kind: 'absent', name: 'Subscribing to a TracingChannel' }),
    traceSync: untraced,
    tracePromise: untraced,
    traceCallback: (fn: Fn, _position: number, ...rest: [unknown, unknown]) => untraced(fn, ...rest),
  };
}

export default completed('diagnostics_channel', {
  channel,
  tracingChannel,
  hasSubscribers: (name: string) => channel(name).hasSubscribers,
  subscribe: (name: string, subscriber: Fn) => channel(name).subscribe(subscriber),
  unsubscribe: (name: string, subscriber: Fn) => channel(name).unsubscribe(subscriber),
});
