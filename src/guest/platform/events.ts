import library from 'events/';
import { abortError, codedError, environment, type Fn, later } from './current.js';
import type { Signal } from './messages.js';
import { completedClass } from './stubs.js';

// The library is Node's EventEmitter of some years ago. This adds what Node has gained since.

type Emitter = import('node:events').EventEmitter & { addEventListener?: Fn; removeEventListener?: Fn };
type Options = { signal?: Signal; close?: string[] } | undefined;

const EventEmitter = library as unknown as { prototype: Emitter; init: Fn; captureRejections: boolean };
const { emit, listenerCount } = EventEmitter.prototype;
const { init } = EventEmitter;
const inspect = (): Fn => later<{ inspect: Fn }>('inspect', 'default')().inspect;
const errorMonitor = Symbol('events.errorMonitor');
const captureRejectionSymbol = Symbol.for('nodejs.rejection');
const capturing = new WeakSet<object>();

EventEmitter.init = function (this: object, options?: unknown): void {
  init.call(this);
  if ((options as { captureRejections?: boolean } | undefined)?.captureRejections ?? EventEmitter.captureRejections)
    capturing.add(this);
};

function emitCapturing(emitter: Emitter, name: string, args: unknown[]): boolean {
  const reject = (error: unknown): void =>
    environment.clock.nextTick(() => {
      const handler = emitter[captureRejectionSymbol as never] as Fn | undefined;
      if (handler) handler.call(emitter, error, name, ...args);
      else emit.call(emitter, 'error', error);
    });
  const listeners = emitter.rawListeners(name);
  for (const listener of listeners)
    (listener.apply(emitter, args) as Promise<unknown> | undefined)?.then?.(undefined, reject);
  return listeners.length > 0;
}

Object.assign(EventEmitter.prototype, {
  emit(this: Emitter, name: string, ...args: unknown[]): boolean {
    if (name === 'error') emit.call(this, errorMonitor, ...args);
    const isUnheard = name === 'error' && this.listenerCount(name) === 0;
    if (isUnheard && !(args[0] instanceof Error)) {
      const error = codedError('Error', `Unhandled error. (${inspect()(args[0])})`, 'ERR_UNHANDLED_ERROR');
      throw Object.assign(error, { context: args[0] });
    }
    return capturing.has(this) && name !== 'error' ? emitCapturing(this, name, args) : emit.call(this, name, ...args);
  },
  listenerCount(this: Emitter, name: string, listener?: Fn): number {
    return listener ? this.listeners(name).filter((each) => each === listener).length : listenerCount.call(this, name);
  },
});

/** Listens to an emitter or an EventTarget, and for its error or an abort. Gives the way to stop. */
function listen(source: Emitter, name: string, options: Options, hear: Fn, fail: (error: unknown) => void): () => void {
  const signal = options?.signal;
  if (signal?.aborted) throw abortError(signal.reason);
  signal?.addEventListener('abort', () => fail(abortError(signal.reason)));
  const isEmitter = typeof source.on === 'function';
  const pairs: [string, Fn][] =
    isEmitter && name !== 'error'
      ? [
          [name, hear],
          ['error', fail],
        ]
      : [[name, hear]];
  for (const pair of pairs) (isEmitter ? source.on : source.addEventListener)?.apply(source, pair);
  return () => {
    for (const pair of pairs) (isEmitter ? source.removeListener : source.removeEventListener)?.apply(source, pair);
  };
}

function once(source: Emitter, name: string, options?: Options): Promise<unknown[]> {
  return new Promise((resolve, reject) => {
    const settle = <T>(how: (value: T) => void, value: T): void => {
      stop();
      how(value);
    };
    const stop = listen(
      source,
      name,
      options,
      (...args) => settle(resolve, args),
      (error) => settle(reject, error),
    );
  });
}

function on(source: Emitter, name: string, options?: Options): AsyncGenerator<unknown[]> {
  const queue: ({ args: unknown[] } | { error: unknown } | 'closed')[] = [];
  let wake = (): void => {};
  const push = (item: (typeof queue)[number]): void => {
    queue.push(item);
    wake();
  };
  const stop = listen(
    source,
    name,
    options,
    (...args) => push({ args }),
    (error) => push({ error }),
  );
  for (const closing of options?.close ?? []) source.once(closing, () => push('closed'));
  return (async function* () {
    try {
      for (;;) {
        if (queue.length === 0) await new Promise<void>((resolve) => (wake = resolve));
        const item = queue.shift() as (typeof queue)[number];
        if (item === 'closed') return;
        if ('error' in item) throw item.error;
        yield item.args;
      }
    } finally {
      stop();
    }
  })();
}

// The library's constructor passes `init` no options.
function Constructor(this: object, options?: unknown): void {
  EventEmitter.init.call(this, options);
}
Object.defineProperties(Constructor, { ...Object.getOwnPropertyDescriptors(library), name: { value: 'EventEmitter' } });
Object.defineProperty(EventEmitter.prototype, 'constructor', { value: Constructor });

export default completedClass(
  'events',
  Object.assign(Constructor, {
    EventEmitter: Constructor,
    once,
    on,
    errorMonitor,
    captureRejectionSymbol,
    kMaxEventTargetListeners: Symbol('events.maxEventTargetListeners'),
    kMaxEventTargetListenersWarned: Symbol('events.maxEventTargetListenersWarned'),
    getEventListeners: (source: Emitter, name: string) =>
      source.listeners?.(name) ?? environment.raise({ kind: 'absent', name: 'getEventListeners of an EventTarget' }),
    setMaxListeners(count: number, ...sources: Emitter[]): void {
      for (const source of sources) source.setMaxListeners?.(count);
    },
  }),
);
